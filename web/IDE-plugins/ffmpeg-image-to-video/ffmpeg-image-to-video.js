import { markup } from '../utils/markup.js';
import { Presenter } from '../utils/presenter.js';

const command = 'ffmpegImageToVideo';
const usual = { duration: '5', fps: '30', width: '1280', height: '720', bg: 'black' };
const lists = /** @type {const} */ ([['images', 'image', 'Images'], ['audios', 'audio', 'Sound'], ['videos', 'video', 'Videos']]);

/** Writes the statement that renders a part's attachments into a video, and shows what the build makes of it. */
export class FfmpegImageToVideo extends Presenter {
  outcome = '';

  get variable() {
    return this.ownVariables.findLast((variable) => variable.command === command);
  }

  beforeRender() {
    const { chapter, paragraph } = this.context;
    const parts = paragraph ? [paragraph] : chapter ? [chapter, ...chapter.paragraphs] : [];
    const written = this.variable?.expression;
    this.settings = Object.fromEntries(Object.entries(usual).map(
      ([key, value]) => [key, new RegExp(`\\b${key} "?([#\\w.]+)`).exec(written ?? '')?.[1] ?? value]));

    const groups = lists.flatMap(([key, kind, label]) => {
      const found = parts.flatMap((part) => part.mediaAttachments[kind]).filter(({ id }) => assistOS.appServices.blobUrl(id));
      return found.length === 0 ? [] : markup`
        <fieldset>
          <legend class="form-label">${label}</legend>
          ${found.map(({ id, identifier, name = identifier }) => markup`
            <label class="row">
              <input type="checkbox" name="${key}" value="${id}" ${written?.includes(id) ?? true ? 'checked' : ''}>${name}
            </label>`)}
        </fieldset>`;
    });
    this.choices = groups.length ? markup`${groups}` : markup`<p class="muted">Attach an image or a video here first.</p>`;
  }

  afterRender() {
    this.variablesChanged();
  }

  save() {
    const values = new FormData(this.form);
    return this.form.reportValidity() && this.attempt(async () => {
      if (!values.has('images') && !values.has('videos')) {
        throw new Error('Tick at least one image or video.');
      }

      const name = this.variable?.varName ?? `ffmpeg_media_${Math.random().toString(36).slice(2, 8)}`;
      const inputs = lists.filter(([key]) => values.has(key))
        .map(([key]) => `${key} [createJsonArray ${values.getAll(key).map((id) => `"${id}"`).join(' ')}]`);
      const settings = Object.keys(usual).map((key) => `${key} ${values.get(key)}`);
      await this.setStatement(name, [`@${name}`, command, ...inputs, ...settings].join(' '));
    });
  }

  /**
   * Only the outcome is drawn again, so that the form keeps what was typed and a video keeps playing.
   * @override
   */
  variablesChanged() {
    const { variable } = this;
    const url = assistOS.appServices.blobUrl(Object(variable?.value).id);
    const outcome = `${!variable ? ''
      : variable.errorInfo && !variable.isWaiting ? markup`<p class="notice danger">${variable.errorInfo}</p>`
      : url ? markup`<video src="${url}" aria-label="The video" controls></video><a href="${url}" download="video.mp4">Download it</a>`
      : markup`<p class="row muted"><span class="spinner"></span>${variable.errorInfo ?? 'Waiting for the next build.'}</p>`}`;
    if (outcome !== this.outcome) {
      this.outcome = outcome;
      /** @type {Element} */ (this.element.querySelector('.outcome')).innerHTML = outcome;
    }
  }
}
