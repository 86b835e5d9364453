import { confirmDanger } from '../../design/dialog.ts';
import { textOf } from '../../design/format.ts';

const results = new WeakMap<HTMLDialogElement, unknown>();

/** Opens a component in a dialog, which is taken out of the page when it closes. */
export function openModal(component: HTMLElement, label: string): HTMLDialogElement {
  const dialog = Object.assign(document.createElement('dialog'), {
    className: `modal ${component.localName}-dialog`,
    ariaLabel: label,
    webSkelPresenter: { closeModal: () => dialog.close() },
  });

  // Plugins expect to decide when they close. One that wants Escape to do so marks the button that it stands for.
  dialog.addEventListener('keydown', (event) => {
    if (event.key === 'Escape') {
      event.preventDefault();
      dialog.querySelector<HTMLElement>('[aria-keyshortcuts=Escape]')?.click();
    }
  });
  dialog.addEventListener('close', () => dialog.remove());
  dialog.append(component);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export async function showModal(tag: string, props: object | boolean = {}, wait = props === true): Promise<unknown> {
  const values = typeof props === 'object' ? { ...props } as Record<string, unknown> : {};
  if (tag === 'confirm-action-modal') {
    return confirmDanger('Are you sure?', textOf(values.message), 'Confirm');
  }

  if (!customElements.get(tag)) {
    throw new Error(`There is no component ${tag}. Name it among the plugin's dependencies.`);
  }

  const component = document.createElement(tag);
  Object.entries(values).forEach(([key, value]) => component.setAttribute(`data-${key}`, textOf(value)));
  const dialog = openModal(component, tag.replaceAll('-', ' '));
  return wait ? new Promise((resolve) => dialog.addEventListener('close', () => resolve(results.get(dialog)))) : dialog;
}

export function closeModal(element: Element, data?: unknown): void {
  const dialog = element.closest('dialog');
  if (dialog?.open) {
    results.set(dialog, data);
    dialog.close();
  }
}
