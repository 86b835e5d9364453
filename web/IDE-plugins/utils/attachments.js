import { iconButton, markup } from './markup.js';
import { confirm, Presenter } from './presenter.js';

const documentModule = assistOS.loadModule('document');
const MiB = 1024 * 1024;

/** Uploads, shows and deletes a chapter's or a paragraph's attachments of one kind. */
export class AttachmentPresenter extends Presenter {
  /** @type {AssistOS.Kind} */
  kind = 'Image';
  largestMiB = 100;
  usualVolume = 100;

  /** @type {AssistOS.Attachment[]} */
  shown = [];

  get noun() {
    return /** @type {Lowercase<AssistOS.Kind>} */ (this.kind.toLowerCase());
  }

  beforeRender() {
    this.shown = (this.context.paragraph ?? this.context.chapter)?.mediaAttachments[this.noun] ?? [];
    this.items = this.shown.length === 0
      ? markup`<p class="muted">No ${this.noun} is attached yet. A file may have up to ${this.largestMiB} MiB.</p>`
      : markup`${this.shown.map((attachment, at) => this.card(attachment, at))}`;
  }

  afterRender() {
    const input = /** @type {HTMLInputElement} */ (this.element.querySelector('[type=file]'));
    input.addEventListener('change', () => this.uploadAll([...input.files ?? []]));
    this.element.querySelectorAll('form').forEach((form, at) => {
      form.addEventListener('submit', (event) => event.preventDefault());
      form.addEventListener('change', () => this.attempt(() => this.configure(form, at)));
    });
  }

  choose() {
    /** @type {HTMLElement} */ (this.element.querySelector('[type=file]')).click();
  }

  /**
   * @param {Element} _
   * @param {string} at
   */
  async remove(_, at) {
    const [{ document, chapter, paragraph }, attachment] = [this.context, this.shown[Number(at)]];
    if (chapter && attachment && await confirm(`Remove ${attachment.name ?? attachment.identifier} from the document?`)) {
      await this.attempt(() => (paragraph
        ? documentModule[`deleteParagraph${this.kind}Attachment`](document.id, chapter.id, paragraph.id, attachment.identifier)
        : documentModule[`deleteChapter${this.kind}Attachment`](document.id, chapter.id, attachment.identifier)));
      await this.invalidate();
    }
  }

  /** @param {File[]} files */
  async uploadAll(files) {
    const bar = /** @type {HTMLProgressElement} */ (this.element.querySelector('progress'));
    bar.hidden = false;
    for (const file of files) {
      await this.attempt(async () => {
        const facts = await this.examine(file);
        const { id, size } = await assistOS.appServices.uploadBlob(file, (share) => (bar.value = share));
        await this.save({ id, name: file.name, size, ...facts });
      });
    }

    await this.invalidate();
  }

  /**
   * What is recorded of a file besides its blob. A file that this browser cannot show or play is refused.
   * @param {File} file
   * @returns {Promise<Partial<AssistOS.Attachment>>}
   */
  async examine(file) {
    if (file.size > this.largestMiB * MiB) {
      throw new Error(`${file.name} is larger than ${this.largestMiB} MiB.`);
    }

    if (file.type === 'image/svg+xml') {
      throw new Error(`${file.name} is an SVG, which can hold scripts. Save it as a PNG.`);
    }

    const media = this.noun === 'image' ? new Image() : document.createElement(this.noun);
    await new Promise((resolve, reject) => {
      media.onload = media.onloadedmetadata = resolve;
      media.onerror = () => reject(new Error(`${file.name} is not ${this.noun === 'image' ? 'an image' : this.noun} that can be read.`));
      media.src = URL.createObjectURL(file);
    }).finally(() => URL.revokeObjectURL(media.src));

    if (media instanceof HTMLImageElement) {
      return { width: media.naturalWidth, height: media.naturalHeight };
    }

    const duration = Number.isFinite(media.duration) ? Math.round(media.duration * 100) / 100 : undefined;
    return { volume: this.usualVolume, duration, loop: false, start: 0, end: duration };
  }

  /**
   * @param {HTMLFormElement} form
   * @param {number} at
   */
  async configure(form, at) {
    const values = new FormData(form);
    const [volume = 0, start = 0, end = 0] = ['volume', 'start', 'end'].map((name) => Number(values.get(name)));
    form.end.setCustomValidity(end > 0 && end <= start ? 'The end must come after the start.' : '');
    if (form.reportValidity()) {
      await this.save({ identifier: this.shown[at]?.identifier, volume, start, end, loop: values.has('loop') });
      const player = /** @type {HTMLMediaElement | null} */ (form.querySelector('audio, video'));
      Object.assign(player ?? {}, { volume: volume / 100, loop: values.has('loop') });
    }
  }

  /** @param {Partial<AssistOS.Attachment>} attachment */
  async save(attachment) {
    const { document, chapter, paragraph } = this.context;
    await (chapter && (paragraph
      ? documentModule[`setParagraph${this.kind}Attachment`](document.id, chapter.id, paragraph.id, attachment)
      : documentModule[`setChapter${this.kind}Attachment`](document.id, chapter.id, attachment)));
  }

  /**
   * @param {AssistOS.Attachment} attachment
   * @param {number} at
   */
  card(attachment, at) {
    const { identifier, name = identifier, width, height, duration } = attachment;
    const [url, tag] = [assistOS.appServices.blobUrl(attachment.id), this.noun];
    return markup`
      <form class="card padded stack" aria-label="${name}">
        <div class="row">
          <strong class="truncate">${name}</strong>
          <span class="grow muted small number">${width && height ? `${width} × ${height}` : duration ? `${duration} s` : ''}</span>
          ${iconButton(`Remove ${name}`, 'trash-can', `remove ${at}`)}
        </div>
        ${!url ? markup`<p class="muted">It is not in this workspace's blob store.</p>`
          : tag === 'image' ? markup`<a href="${url}" target="_blank"><img class="preview" src="${url}" alt="Open ${name}"></a>`
          : markup`<${tag} class="preview" src="${url}" controls preload="metadata"></${tag}>`}
        ${tag !== 'image' && this.settings(attachment)}
      </form>`;
  }

  /** @param {AssistOS.Attachment} attachment */
  settings({ volume = this.usualVolume, start = 0, end = 0, loop, duration = 86400 }) {
    /** @type {(label: string, name: string, value: number, most: number) => unknown} */
    const number = (label, name, value, most) => markup`
      <label class="form-item grow">
        <span class="form-label">${label}</span>
        <input class="form-input" type="number" name="${name}" value="${value}" min="0" max="${most}" step="any" required>
      </label>`;
    return markup`
      <div class="row">
        ${number('Volume', 'volume', volume, 100)}${number('Start (s)', 'start', start, duration)}${number('End (s)', 'end', end, duration)}
      </div>
      <label class="row"><input type="checkbox" name="loop" ${loop ? 'checked' : ''}>Loop</label>`;
  }
}
