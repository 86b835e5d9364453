import { html } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { Download, FileQuestion } from 'lucide';
import { button } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { messageOf } from '../../design/errors.ts';
import { empty, loading } from '../../design/states.ts';
import { downloadLink } from '../api/explorer.ts';
import { nameOf } from '../shell/route.ts';
import { kindOf } from './kinds.ts';
import { download } from './operations.ts';

@customElement('ide-media-preview')
export class MediaPreview extends LightElement {
  @property() path = '';

  @state() private url?: string;
  @state() private fault?: string;

  override connectedCallback(): void {
    super.connectedCallback();
    downloadLink(this.path).then((url) => (this.url = url), (error: unknown) => (this.fault = messageOf(error)));
  }

  override render() {
    const { url, fault, path } = this;
    const failed = () => (this.fault = 'It is damaged, or in a format that this browser does not know.');
    if (fault || !url) {
      return fault ? empty(FileQuestion, 'No preview', fault, button('Download', () => download(path), { icon: Download })) : loading();
    }

    switch (kindOf(path)) {
      case 'image': return html`<img src=${url} alt=${nameOf(path)} @error=${failed}>`;
      case 'audio': return html`<audio src=${url} controls @error=${failed}></audio>`;
      case 'video': return html`<video src=${url} controls @error=${failed}></video>`;
      default: return html`<iframe src=${url} title=${nameOf(path)}></iframe>`;
    }
  }
}
