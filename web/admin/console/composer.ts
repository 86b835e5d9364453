import { html, nothing } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { ArrowUp, Paperclip, X } from 'lucide';
import { chooseFiles, Upload } from '../../client/blobs.ts';
import { iconButton } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { bytes } from '../../design/format.ts';
import { toast } from '../../design/toast.ts';
import type { Attachment } from './link.ts';

/** Even in three-byte characters, this fits the server's limit on a message. */
const longest = 150_000;

/** Where a message is written. Its files are uploaded as soon as they are chosen. */
@customElement('chat-composer')
export class Composer extends LightElement {
  @property() uploadUrl = '';
  @property({ attribute: false }) send?: (text: string, attachments: Attachment[]) => void;

  @state() private uploads: Upload[] = [];
  @query('textarea') private box!: HTMLTextAreaElement;

  get #canSend(): boolean {
    return this.uploads.every(({ blob }) => blob) && (this.uploads.length > 0 || (this.box?.value ?? '').trim() !== '');
  }

  attach(files: File[]): void {
    this.uploads = [...this.uploads, ...files.map((file) => new Upload(file, this.uploadUrl, () => this.requestUpdate()))];
    this.box.focus();
  }

  override render() {
    return html`
      ${this.uploads.length > 0 ? html`<ul class="chips">${this.uploads.map((upload) => this.#chip(upload))}</ul>` : nothing}
      <div class="line">
        ${iconButton('Attach files', Paperclip, () => chooseFiles((files) => this.attach(files)))}
        <textarea rows="1" aria-label="Message" placeholder="Write a message"
          @input=${() => this.requestUpdate()} @keydown=${this.#pressed} @paste=${this.#pasted}></textarea>
        ${iconButton('Send', ArrowUp, () => this.#submit(), { look: 'primary', disabled: !this.#canSend })}
      </div>`;
  }

  protected override firstUpdated(): void {
    this.box.focus();
  }

  #chip(upload: Upload) {
    const { file, blob, error } = upload;
    const drop = () => {
      upload.cancel();
      this.uploads = this.uploads.filter((other) => other !== upload);
    };
    return html`
      <li class=${error ? 'failed' : ''}>
        <span class="truncate">${file.name}</span>
        ${error ? html`<span class="small" role="alert">${error.message}</span>`
          : blob ? html`<span class="muted small number">${bytes(file.size)}</span>`
            : html`<progress aria-label="Uploading ${file.name}" max=${file.size || 1} value=${upload.sent}></progress>`}
        ${iconButton(`Remove ${file.name}`, X, drop, { look: 'quiet small' })}
      </li>`;
  }

  #pressed(event: KeyboardEvent): void {
    if (event.key === 'Enter' && !event.shiftKey && !event.isComposing) {
      event.preventDefault();
      this.#submit();
    }
  }

  #pasted(event: ClipboardEvent): void {
    if (event.clipboardData?.files.length && !event.clipboardData.types.includes('text/plain')) {
      this.attach([...event.clipboardData.files]);
    }
  }

  #submit(): void {
    if (this.box.value.length > longest) {
      toast(`A message holds at most ${longest.toLocaleString()} characters. Attach it as a file.`, 'danger');
    } else if (this.#canSend) {
      const blobs = this.uploads.flatMap(({ blob }) => blob ?? []);
      this.send?.(this.box.value, blobs.map(({ id, filename, mime, size, downloadUrl }) => ({ id, filename, mime, size, downloadUrl })));
      [this.box.value, this.uploads] = ['', []];
      this.box.focus();
    }
  }
}
