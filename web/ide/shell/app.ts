import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { styleMap } from 'lit/directives/style-map.js';
import { ChevronRight, FileQuestion, FolderOpen, TextSearch } from 'lucide';
import { LightElement } from '../../design/element.ts';
import { messageOf } from '../../design/errors.ts';
import { icon, type IconNode } from '../../design/icon.ts';
import logo from '../../design/logo.svg';
import { empty, failure, loading } from '../../design/states.ts';
import '../../design/theme.ts';
import { connect, isFolder, rootName } from '../api/explorer.ts';
import { readDraft } from '../editor/drafts.ts';
import '../files/file-browser.ts';
import '../search/search-panel.ts';
import { currentRoute, hrefOf, nameOf, parentOf, type Route } from './route.ts';
import { splitter } from './splitter.ts';
import { Stored } from './stored.ts';

type Side = 'files' | 'search';

/** A route, once it is known what is there. */
interface Place extends Route {
  isFile: boolean;
  fault?: string;
}

const sideWidth = new Stored('sideWidth', 272);

@customElement('ide-app')
export class App extends LightElement {
  @state() private place?: Place;
  @state() private side: Side = 'files';
  @state() private error?: unknown;

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener('hashchange', () => this.#follow(), { signal: this.signal });
    addEventListener('keydown', (event) => {
      if ((event.ctrlKey || event.metaKey) && event.shiftKey && event.key.toLowerCase() === 'f') {
        event.preventDefault();
        void this.#show('search');
      }
    }, { signal: this.signal });
    void this.#start();
  }

  override render() {
    const { place } = this;
    if (!place) {
      return html`<main>${this.error ? failure(this.error, () => this.#start(), 'Explorer could not start') : loading()}</main>`;
    }

    return html`
      <header class="top">
        <a class="brand" href=${hrefOf({ path: '' })} aria-label="Explorer"><img src=${logo} alt=""><span>Explorer</span></a>
        ${this.#breadcrumbs(place.path)}
        ${this.#sideButton('files', 'Files', FolderOpen)}
        ${this.#sideButton('search', 'Search', TextSearch)}
        <ui-theme-switch></ui-theme-switch>
      </header>
      <div class="panes ${place.isFile ? 'with-file' : ''}" style=${styleMap({ '--side': `${sideWidth.value}px` })}>
        <aside aria-label="Workspace">
          <ide-file-browser ?hidden=${this.side !== 'files'} .folder=${place.isFile ? parentOf(place.path) : place.path}
            .current=${place.isFile ? nameOf(place.path) : undefined}></ide-file-browser>
          <ide-search ?hidden=${this.side !== 'search'}></ide-search>
        </aside>
        ${place.isFile ? html`
          ${splitter('Width of the file list', sideWidth, 1, () => this.requestUpdate())}
          <main>${place.fault
            ? empty(FileQuestion, `${nameOf(place.path)} cannot be opened`, place.fault)
            : keyed(place.path, html`<ide-file-view .route=${place}></ide-file-view>`)}
          </main>` : nothing}
      </div>`;
  }

  #breadcrumbs(path: string) {
    const names = path ? path.split('/') : [];
    return html`
      <nav class="breadcrumbs" aria-label="Breadcrumbs">${[rootName(), ...names].map((name, depth) => html`
        ${depth ? icon(ChevronRight) : nothing}
        <a class="truncate" href=${hrefOf({ path: names.slice(0, depth).join('/') })}
          aria-current=${depth === names.length ? 'page' : 'false'}>${name}</a>`)}
      </nav>`;
  }

  #sideButton(side: Side, label: string, shape: IconNode) {
    return html`
      <button type="button" class="button quiet side" aria-label=${label} aria-pressed=${this.side === side}
        @click=${() => this.#show(side)}>${icon(shape)}<span>${label}</span></button>`;
  }

  async #show(side: Side): Promise<void> {
    this.side = side;

    // A narrow screen has room for the list or the file.
    if (this.place && !this.querySelector('aside')?.checkVisibility()) {
      location.assign(hrefOf({ path: parentOf(this.place.path) }));
    }

    await this.updateComplete;
    this.querySelector<HTMLElement>('ide-search:not([hidden]) input')?.focus();
  }

  async #start(): Promise<void> {
    try {
      await connect();
      await this.#follow();
    } catch (error) {
      this.error = error;
    }
  }

  async #follow(): Promise<void> {
    const [hash, route] = [location.hash, currentRoute()];
    let place: Place;
    try {
      place = { ...route, isFile: !await isFolder(route.path) };

      // The editors are most of the code, and a folder needs none of it.
      await (place.isFile ? import('../files/file-view.ts') : undefined);
    } catch (error) {
      // A file that has gone may still have unsaved text, which its editor offers to save again.
      const hasDraft = readDraft(route.path) !== undefined;
      await (hasDraft ? import('../files/file-view.ts') : undefined);
      place = { ...route, isFile: true, fault: hasDraft ? undefined : messageOf(error) };
    }

    if (hash === location.hash) {
      this.place = place;
      document.title = `${nameOf(place.path) || rootName()} · Explorer`;
    }
  }
}
