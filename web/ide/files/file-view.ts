import { html, nothing } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { ArrowLeft, Download, X } from 'lucide';
import { iconButton } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { icon } from '../../design/icon.ts';
import { tabs } from '../../design/tabs.ts';
import '../documents/document-view-page.ts';
import { readDraft } from '../editor/drafts.ts';
import '../editor/text-file.ts';
import { go, nameOf, parentOf, type Route } from '../shell/route.ts';
import { extensionOf, kindOf, shapes } from './kinds.ts';
import './media-preview.ts';
import { download } from './operations.ts';

/** Draws the strip above a file around the controls of the view that shows it. */
export type Bar = (controls: unknown) => unknown;

/** The open file, in the view that suits it. */
@customElement('ide-file-view')
export class FileView extends LightElement {
  @property({ attribute: false }) route: Route = { path: '' };

  @state() private usualView: Route['view'] = 'document';

  override connectedCallback(): void {
    super.connectedCallback();
    this.usualView = readDraft(this.route.path) ? 'source' : 'document';
  }

  override render() {
    const { route, route: { path } } = this;
    const kind = kindOf(path);
    const view = route.view ?? (route.line ? 'source' : this.usualView) ?? 'document';
    const hasSource = kind === 'document' || extensionOf(path).toLowerCase() === 'svg';
    const views = { document: kind === 'document' ? 'Document' : 'Preview', source: 'Source' };
    const close = () => go({ path: parentOf(path) });
    const bar: Bar = (controls) => html`
      <div class="bar file-bar">
        <span class="narrow">${iconButton('Back to the folder', ArrowLeft, close, { look: 'quiet small' })}</span>
        <h1 class="row"><span class="kind ${kind}">${icon(shapes[kind])}</span><span class="truncate">${nameOf(path)}</span></h1>
        ${hasSource ? tabs('View', views, view, (to) => go({ path, view: to }, { replace: true })) : nothing}
        <span class="grow"></span>
        ${controls}
        ${iconButton('Download', Download, () => download(path), { look: 'quiet small' })}
        <span class="wide">${iconButton('Close the file', X, close, { look: 'quiet small' })}</span>
      </div>`;

    return kind === 'code' || kind === 'file' || (hasSource && view === 'source')
      ? html`<ide-text-file .route=${route} .bar=${bar}></ide-text-file>`
      : kind === 'document' ? html`<document-view-page .path=${path} .bar=${bar}></document-view-page>`
      : html`${bar(nothing)}<ide-media-preview .path=${path}></ide-media-preview>`;
  }
}
