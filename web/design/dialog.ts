import { html, nothing, render } from 'lit';
import { messageOf } from './errors.ts';
import { notice } from './states.ts';

export interface DialogOptions {
  title: string;
  /** A template, or a function for one that is drawn again whenever a field changes. */
  body: unknown;
  /** The main button's label. Without one the dialog only shows something. */
  action?: string;
  /** If this throws, the dialog shows why and keeps what was typed. */
  submit?: (form: FormData) => unknown;
  danger?: boolean;
  wide?: boolean;
}

/** A modal form. Resolves when it closes, to whether its action was carried out. */
export function dialog(options: DialogOptions): Promise<boolean> {
  const element = Object.assign(document.createElement('dialog'), { className: options.wide ? 'dialog wide' : 'dialog' });
  let isBusy = false;
  let error: string | undefined;

  const submit = async (event: SubmitEvent) => {
    event.preventDefault();
    const form = new FormData(event.target as HTMLFormElement);
    [isBusy, error] = [true, undefined];
    draw();
    try {
      await options.submit?.(form);
      element.close('done');
    } catch (failed) {
      [isBusy, error] = [false, messageOf(failed)];
      draw();
      element.querySelector('[role=alert]')?.scrollIntoView({ block: 'nearest' });
    }
  };

  const draw = () => render(html`
    <form @submit=${submit} @change=${draw}>
      <h2>${options.title}</h2>
      <div class="stack">
        ${typeof options.body === 'function' ? options.body() : options.body}${error ? notice('danger', error) : nothing}
      </div>
      <footer>
        <button type="button" class="button" @click=${() => element.close()}>${options.action ? 'Cancel' : 'Close'}</button>
        ${options.action ? html`
          <button class="button primary ${options.danger ? 'danger' : ''}" ?disabled=${isBusy}>
            ${isBusy ? html`<span class="spinner"></span>` : nothing}${options.action}
          </button>` : nothing}
      </footer>
    </form>`, element);

  draw();
  element.ariaLabel = options.title;
  document.body.append(element);
  element.showModal();
  return new Promise((resolve) => element.addEventListener('close', () => {
    element.remove();
    resolve(element.returnValue === 'done');
  }));
}

/** Asks before something that cannot be undone. */
export function confirmDanger(title: string, text: unknown, action: string, submit?: () => unknown): Promise<boolean> {
  return dialog({ title, body: html`<p class="muted">${text}</p>`, action, submit, danger: true });
}
