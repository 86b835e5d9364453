import { ApiError, proofHeader, unreachable } from './http.ts';

export interface StoredBlob {
  id: string;
  url: string;
  downloadUrl: string;
  localPath: string;
  size: number;
  mime: string;
  filename: string | null;
  createdAt: string;
}

export interface Transfer {
  /** Told how many bytes have been sent. */
  progressed?: (sent: number) => void;
  signal?: AbortSignal;
}

/** Gives the reply's text. It uses XMLHttpRequest, since fetch does not say how much has been sent. */
export function sendFile(method: string, url: string, file: File, { progressed, signal }: Transfer): Promise<string> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = ({ loaded }) => progressed?.(loaded);
    request.onload = () => (request.status < 300
      ? resolve(request.responseText)
      : reject(ApiError.of(request.status, request.responseText)));
    request.onerror = () => reject(new ApiError(`The file could not be read, or ${unreachable}`, 0));
    request.onabort = () => reject(signal?.reason);
    signal?.addEventListener('abort', () => request.abort());

    request.open(method, url);
    const headers = { ...proofHeader(), 'X-File-Name': encodeURIComponent(file.name.toWellFormed()) };
    Object.entries(headers).forEach(([name, value]) => request.setRequestHeader(name, value));
    request.send(file);
  });
}

export async function storeBlob(url: string, file: File, transfer: Transfer): Promise<StoredBlob> {
  return JSON.parse(await sendFile('POST', url, file, transfer)) as StoredBlob;
}

/** One file on its way to the blob store. */
export class Upload {
  sent = 0;
  blob?: StoredBlob;
  error?: ApiError;

  readonly #life = new AbortController();

  constructor(readonly file: File, url: string, changed: (upload: Upload) => void) {
    const { signal } = this.#life;
    const note = (news: Partial<Upload>) => signal.aborted || changed(Object.assign(this, news));
    storeBlob(url, file, { signal, progressed: (sent) => note({ sent }) })
      .then((blob) => note({ blob }), (error: unknown) => note({ error: error as ApiError }));
  }

  cancel(): void {
    this.#life.abort();
  }
}

/** Opens the browser's file chooser. */
export function chooseFiles(chosen: (files: File[]) => void): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.onchange = () => chosen([...input.files ?? []]);
  input.click();
}

/** Lets files be dropped on an element, which has the class `dropping` while they are over it. */
export function acceptDrops(element: HTMLElement, dropped: (files: File[]) => void, signal: AbortSignal): void {
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    element.addEventListener(type, (event) => {
      if (event.dataTransfer?.types.includes('Files')) {
        event.preventDefault();
        element.classList.toggle('dropping', type === 'dragover');
        if (type === 'drop') {
          dropped([...event.dataTransfer.files]);
        }
      }
    }, { signal });
  }
}
