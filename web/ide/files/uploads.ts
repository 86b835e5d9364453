import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { X } from 'lucide';
import { chooseFiles, sendFile } from '../../client/blobs.ts';
import { iconButton } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { isAbort, messageOf } from '../../design/errors.ts';
import { plural } from '../../design/format.ts';
import { toast, toastError } from '../../design/toast.ts';
import { disk, uploadLink } from '../api/explorer.ts';
import { join } from '../shell/route.ts';
import { confirmReplace, namesIn } from './operations.ts';

/** A file, and its path below the folder that it was dropped in. */
type Upload = [path: string, file: File];

/** Sends files one after another, and shows how far it is. */
@customElement('ide-uploads')
export class Uploads extends LightElement {
  @state() private running?: { name: string; share: number; stopper: AbortController };

  #queue: Promise<unknown> = Promise.resolve();

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener('beforeunload', (event) => this.running && event.preventDefault(), { signal: this.signal });
  }

  choose(folder: string): void {
    chooseFiles((files) => this.#add(folder, Promise.resolve(files.map((file) => [file.name, file]))));
  }

  drop(folder: string, data: DataTransfer): void {
    const found = [...data.items].filter((item) => item.kind === 'file').map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry?.isDirectory ? filesIn(entry) : file ? [[file.name, file] as Upload] : [];
    });
    this.#add(folder, Promise.all(found).then((lists) => lists.flat()));
  }

  override render() {
    const { running } = this;
    return running ? html`
      <div class="row">
        <span class="truncate grow small">Uploading ${running.name}</span>
        ${iconButton('Cancel the upload', X, () => running.stopper.abort(), { look: 'quiet small' })}
      </div>
      <progress aria-label="Upload" .value=${running.share}></progress>` : nothing;
  }

  #add(folder: string, uploads: Promise<Upload[]>): void {
    this.#queue = this.#queue.then(async () => this.#sendAll(folder, await uploads)).catch(toastError).finally(() => {
      this.running = undefined;
      disk.dispatchEvent(new Event('change'));
    });
  }

  async #sendAll(folder: string, uploads: Upload[]): Promise<void> {
    const top = (path: string) => path.split('/')[0] ?? '';
    const taken = await namesIn(folder);
    const clashes = [...new Set(uploads.map(([path]) => top(path)).filter((name) => taken.has(name)))];
    const wanted = clashes.length && !await confirmReplace(clashes) ? uploads.filter(([path]) => !taken.has(top(path))) : uploads;
    for (const [path, file] of wanted) {
      await this.#send(await uploadLink(join(folder, path), taken.has(top(path))), file);
    }

    if (wanted.length) {
      toast(`Uploaded ${wanted.length === 1 ? wanted[0]?.[0] : plural(wanted.length, 'file')}`);
    }
  }

  async #send(url: string, file: File): Promise<void> {
    const [{ name, size }, stopper] = [file, new AbortController()];
    const progressed = (sent: number) => (this.running = { name, share: sent / (size || 1), stopper });
    progressed(0);
    await sendFile('PUT', url, file, { progressed, signal: stopper.signal }).catch((error: unknown) => {
      throw isAbort(error) ? error : new Error(`${name} was not uploaded. ${messageOf(error)}`);
    });
  }
}

async function filesIn(entry: FileSystemEntry): Promise<Upload[]> {
  if (entry.isFile) {
    return [[entry.fullPath.slice(1), await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject))]];
  }

  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const uploads: Upload[] = [];
  for (let batch; (batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject))).length;) {
    uploads.push(...(await Promise.all(batch.map(filesIn))).flat());
  }

  return uploads;
}
