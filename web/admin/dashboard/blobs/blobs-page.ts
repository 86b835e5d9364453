import { html, nothing } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { Copy, Download, File, FileAudio, FileImage, FileText, FileVideo, HardDrive, Trash2, Upload as UploadIcon, X } from 'lucide';
import { acceptDrops, chooseFiles, type StoredBlob, Upload } from '../../../client/blobs.ts';
import { get, path, query, remove } from '../../../client/http.ts';
import { button, iconButton } from '../../../design/controls.ts';
import { confirmDanger } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { bytes, count, moment } from '../../../design/format.ts';
import { icon, type IconNode } from '../../../design/icon.ts';
import { empty } from '../../../design/states.ts';
import { toast } from '../../../design/toast.ts';
import { getWorkspace } from '../../api/workloads.ts';
import { copy, menu, named } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import { columns, go, heading } from '../layout.ts';
import './blobs.css';

const pageSize = 100;
const shapes = new Map<string, IconNode>(Object.entries({ image: FileImage, audio: FileAudio, video: FileVideo, text: FileText }));

@customElement('blobs-page')
export class BlobsPage extends LightElement {
  /** An agent's name, or nothing for the shared folder. */
  @property() shelf = '';

  @state() private uploads: Upload[] = [];
  @state() private shown = pageSize;

  readonly #workspace = new Remote(this, getWorkspace);

  // The store lists by id, so the newest are known only once all have been read.
  readonly #blobs = new Remote(this, async (signal) => {
    const all: StoredBlob[] = [];
    for (let after: string | null = ''; after !== null;) {
      const page: { blobs: StoredBlob[]; next: string | null } = await get(this.#url + query({ after, limit: 1000 }), signal);
      all.push(...page.blobs);
      after = page.next;
    }

    return all.sort((one, other) => Date.parse(other.createdAt) - Date.parse(one.createdAt));
  });

  get #url(): string {
    return this.shelf ? path`/blobs/${this.shelf}` : '/blobs';
  }

  override connectedCallback(): void {
    super.connectedCallback();
    acceptDrops(this, (files) => this.#upload(files), this.signal);
  }

  override render() {
    return html`
      ${heading('Blobs', 'Files too large for a tool’s arguments, kept where agents can open them.', html`
        ${menu('Folder', [['', 'Shared'], ...named(this.#workspace.value?.agents ?? [])], this.shelf, (shelf) => go('blobs', shelf))}
        ${button('Upload', () => chooseFiles((files) => this.#upload(files)), { icon: UploadIcon, look: 'primary' })}`)}
      ${repeat(this.uploads, (upload) => upload, (upload) => this.#progress(upload))}
      <section class="card" aria-label="Blobs">${this.#blobs.render((blobs) => this.#table(blobs))}</section>`;
  }

  #table(blobs: StoredBlob[]) {
    return blobs.length === 0 ? empty(HardDrive, 'No blobs here', 'Drop files on this page to upload them.') : html`
      <table class="table folds">
        ${columns('Name', 'Size', 'Stored')}
        <tbody>${repeat(blobs.slice(0, this.shown), ({ id }) => id, (blob) => this.#row(blob))}</tbody>
      </table>
      ${blobs.length > this.shown
        ? html`<div class="more">${button(`Show more of ${count(blobs.length)}`, () => this.shown += pageSize)}</div>`
        : nothing}`;
  }

  #row(blob: StoredBlob) {
    const name = blob.filename ?? blob.id;
    const removal = () => remove(blob.url).then(() => this.#blobs.refresh());
    return html`
      <tr>
        <td class="main">
          <div class="who">
            <span class="tile">${icon(shapes.get(blob.mime.split('/')[0] ?? '') ?? File)}</span>
            <div class="grow">
              <div class="truncate"><a class="name" href=${blob.url} target="_blank" rel="noopener">${name}</a></div>
              <div class="muted small truncate">${blob.mime}</div>
            </div>
          </div>
        </td>
        <td class="number">${bytes(blob.size)}</td>
        <td class="muted number">${moment(blob.createdAt)}</td>
        <td class="actions">
          <div>
            ${iconButton(`Copy the path of ${name}`, Copy, () => copy(blob.localPath, 'The path for agents'))}
            <a class="button square quiet" href=${blob.url} download=${name} aria-label="Download ${name}" title="Download">
              ${icon(Download)}
            </a>
            ${iconButton(`Delete ${name}`, Trash2, () => confirmDanger(`Delete ${name}?`, 'It cannot be brought back.', 'Delete', removal))}
          </div>
        </td>
      </tr>`;
  }

  #progress(upload: Upload) {
    const { file, sent, error } = upload;
    return html`
      <div class="card upload">
        <span class="tile ${error ? 'danger' : 'info'}">${icon(UploadIcon)}</span>
        <div class="grow">
          <div class="row">
            <span class="name grow truncate">${file.name}</span>
            <span class="muted small number">${bytes(sent)} of ${bytes(file.size)}</span>
          </div>
          ${error
            ? html`<p role="alert">${error.message}</p>`
            : html`<progress aria-label="Uploading ${file.name}" max=${file.size || 1} value=${sent}></progress>`}
        </div>
        ${iconButton(`${error ? 'Dismiss' : 'Cancel'} ${file.name}`, X, () => this.#drop(upload))}
      </div>`;
  }

  /** An upload goes on when the user leaves this page, and a toast says how it ended. */
  #upload(files: File[]): void {
    const changed = (upload: Upload) => {
      this.requestUpdate();
      if (upload.blob) {
        toast(`${upload.file.name} is uploaded`);
        void this.#blobs.refresh().then(() => this.#drop(upload));
      } else if (upload.error && !this.isConnected) {
        toast(`${upload.file.name} is not uploaded. ${upload.error.message}`, 'danger');
      }
    };
    this.uploads = [...this.uploads, ...files.map((file) => new Upload(file, this.#url, changed))];
  }

  #drop(upload: Upload): void {
    upload.cancel();
    this.uploads = this.uploads.filter((other) => other !== upload);
  }
}
