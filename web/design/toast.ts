import { html, render } from 'lit';
import { CircleAlert, CircleCheck, X } from 'lucide';
import { isAbort, messageOf } from './errors.ts';
import { icon } from './icon.ts';

const most = 4;
const shelf = Object.assign(document.createElement('div'), { className: 'toasts', popover: 'manual', ariaLive: 'polite' });

/** Says briefly that something happened. */
export function toast(text: string, tone: 'ok' | 'danger' = 'ok', milliseconds = tone === 'ok' ? 4000 : 12000): void {
  const note = Object.assign(document.createElement('div'), { className: `toast ${tone}`, role: tone === 'ok' ? 'status' : 'alert' });
  render(html`
    ${icon(tone === 'ok' ? CircleCheck : CircleAlert)}<span class="grow">${text}</span>
    <button class="button quiet small square" aria-label="Dismiss" @click=${() => note.remove()}>${icon(X)}</button>`, note);

  // Shown anew each time, which puts it above any dialog.
  document.body.append(shelf);
  shelf.showPopover();
  shelf.append(note);
  [...shelf.children].slice(0, -most).forEach((old) => old.remove());
  setTimeout(() => note.remove(), milliseconds);
}

export function toastError(error: unknown): void {
  if (!isAbort(error)) {
    toast(messageOf(error), 'danger');
  }
}
