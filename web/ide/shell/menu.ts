import { html, render, type TemplateResult } from 'lit';
import { Ellipsis } from 'lucide';
import { icon, type IconNode } from '../../design/icon.ts';
import { toastError } from '../../design/toast.ts';

export interface MenuItem {
  label: string;
  icon: IconNode;
  action: () => unknown;
  disabled?: boolean;
  danger?: boolean;
}

/** Items in groups, which lines part. */
export type Menu = MenuItem[][];

export function menuButton(label: string, menu: () => Menu, shape: IconNode = Ellipsis): TemplateResult {
  const open = (event: Event) => {
    const { right, bottom } = (event.currentTarget as HTMLElement).getBoundingClientRect();
    openMenu(menu(), right, bottom + 4, { alignEnd: true });
  };

  return html`
    <button type="button" class="button quiet small square" aria-label=${label} title=${label} aria-haspopup="menu" @click=${open}>
      ${icon(shape)}
    </button>`;
}

export function openMenu(menu: Menu, x: number, y: number, { alignEnd = false } = {}): void {
  const opener = document.activeElement as HTMLElement | null;
  const element = Object.assign(document.createElement('div'), { className: 'menu', popover: 'auto', role: 'menu' });
  const choose = async (item: MenuItem) => {
    element.hidePopover();
    opener?.focus({ preventScroll: true });
    try {
      await item.action();
    } catch (error) {
      toastError(error);
    }
  };

  render(menu.map((group) => html`
    <div role="group">${group.map((item) => html`
      <button type="button" role="menuitem" class=${item.danger ? 'danger' : ''} ?disabled=${item.disabled} @click=${() => choose(item)}>
        ${icon(item.icon)}${item.label}
      </button>`)}
    </div>`), element);

  const items = [...element.querySelectorAll<HTMLElement>('button:enabled')];
  element.addEventListener('toggle', (event) => event.newState === 'closed' && element.remove());
  element.addEventListener('keydown', (event) => {
    const at = items.indexOf(document.activeElement as HTMLElement);
    const to = { ArrowUp: at - 1, ArrowDown: (at + 1) % items.length, Home: 0, End: -1 }[event.key];
    if (to !== undefined) {
      event.preventDefault();
      items.at(to)?.focus();
    } else if (event.key === 'Tab') {
      element.hidePopover();
    }
  });

  document.body.append(element);
  element.showPopover();
  const { offsetWidth: width, offsetHeight: height } = element;
  element.style.left = `${Math.max(8, Math.min(alignEnd ? x - width : x, innerWidth - width - 8))}px`;
  element.style.top = `${Math.max(8, Math.min(y, innerHeight - height - 8))}px`;
  items[0]?.focus();
}
