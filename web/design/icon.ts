import { html, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { createElement, type IconNode } from 'lucide';

export type { IconNode };

/** One of Lucide's icons, as decoration: `icon(Play)`. */
export function icon(shape: IconNode): TemplateResult {
  return html`${guard([shape], () => createElement(shape, { class: 'icon', 'aria-hidden': 'true', 'stroke-width': 1.8 }))}`;
}
