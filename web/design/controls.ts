import { html, nothing, type TemplateResult } from 'lit';
import { Search } from 'lucide';
import { icon, type IconNode } from './icon.ts';
import { toastError } from './toast.ts';

export type Tone = 'neutral' | 'info' | 'ok' | 'warn' | 'danger';

export interface ButtonOptions {
  icon?: IconNode;
  /** Any of `primary`, `danger`, `quiet` and `small`. */
  look?: string;
  disabled?: boolean;
}

/** A button that is disabled while its action runs, and shows a toast if that fails. */
export function button(label: string, action: () => unknown, options: ButtonOptions = {}): TemplateResult {
  return html`
    <button type="button" class="button ${options.look ?? ''}" ?disabled=${options.disabled} @click=${guarded(action)}>
      ${options.icon ? icon(options.icon) : nothing}${label}
    </button>`;
}

export function iconButton(label: string, shape: IconNode, action: () => unknown, options: ButtonOptions = {}): TemplateResult {
  return html`
    <button type="button" class="button square ${options.look ?? 'quiet'}" aria-label=${label} title=${label}
      ?disabled=${options.disabled} @click=${guarded(action)}>${icon(shape)}</button>`;
}

/** A control with its label above it. The control has the class `input`. */
export function field(label: string, control: TemplateResult, hint?: unknown): TemplateResult {
  return html`<div class="field"><label><span>${label}</span>${control}</label>${hint ? html`<p>${hint}</p>` : nothing}</div>`;
}

export function searchField(label: string, value: string, changed: (text: string) => void): TemplateResult {
  return html`
    <label class="search">
      ${icon(Search)}
      <input class="input" type="search" aria-label=${label} placeholder=${label} .value=${value}
        @input=${(event: Event) => changed((event.target as HTMLInputElement).value)}>
    </label>`;
}

export function badge(text: string, tone: Tone = 'neutral', shape?: IconNode): TemplateResult {
  return html`<span class="badge ${tone}">${shape ? icon(shape) : nothing}${text}</span>`;
}

// `aria-disabled`, because a button that is really disabled loses the keyboard's focus.
function guarded(action: () => unknown): (event: Event) => Promise<void> {
  return async (event) => {
    const target = event.currentTarget as HTMLElement;
    if (target.ariaDisabled) {
      return;
    }

    target.ariaDisabled = 'true';
    try {
      await action();
    } catch (error) {
      toastError(error);
    } finally {
      target.ariaDisabled = null;
    }
  };
}
