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

/** One file on its way to the blob store. It uses XMLHttpRequest, since fetch does not say how much has been sent. */
export class Upload {
  sent = 0;
  blob?: StoredBlob;
  error?: ApiError;

  readonly #request = new XMLHttpRequest();

  constructor(readonly file: File, url: string, changed: (upload: Upload) => void) {
    const request = this.#request;
    request.upload.onprogress = ({ loaded }) => {
      this.sent = loaded;
      changed(this);
    };
    request.onload = request.onerror = () => {
      if (request.status === 201) {
        this.blob = JSON.parse(request.responseText) as StoredBlob;
      } else {
        this.error = request.status > 0
          ? ApiError.of(request.status, request.responseText)
          : new ApiError(`The file could not be read, or ${unreachable}`, 0);
      }

      changed(this);
    };

    request.open('POST', url);
    const headers = { ...proofHeader(), 'X-File-Name': encodeURIComponent(file.name.toWellFormed()) };
    Object.entries(headers).forEach(([name, value]) => request.setRequestHeader(name, value));
    request.send(file);
  }

  cancel(): void {
    this.#request.abort();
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
