import { html, nothing, type TemplateResult } from 'lit';
import { RotateCcw } from 'lucide';
import { proof, query } from '../../client/http.ts';
import { button, type Tone } from '../../design/controls.ts';
import '../../design/theme.ts';
import { brand, menu, statusBadge } from '../shared/parts.ts';
import './console.css';
import type { ConsoleLink, LinkState } from './link.ts';

const tones: Record<LinkState, Tone> = { connecting: 'info', connected: 'ok', reconnecting: 'warn', ended: 'neutral' };

export const parameters = new URLSearchParams(location.search);

/** The top of the terminal and of the chat. */
export function bar(title: string, link: ConsoleLink | undefined, target: unknown, actions: unknown): TemplateResult {
  return html`
    <header class="bar">
      <h1>${proof ? html`<a href="/dashboard" aria-label="${title}, back to the dashboard">${brand(title)}</a>` : brand(title)}</h1>
      ${target}
      <span class="grow link-state" role="status">${link ? statusBadge(link.state, tones[link.state]) : nothing}</span>
      ${actions}<ui-theme-switch></ui-theme-switch>
    </header>`;
}

/** Choosing loads the page anew. The session that is left behind ends after its grace period. */
export function targetMenu(label: string, targets: [string, string][], chosen: string): TemplateResult {
  const all = targets.some(([value]) => value === chosen) ? targets : [[chosen, chosen] as [string, string], ...targets];
  return menu(label, all, chosen, (agent) => location.assign(location.pathname + query({ agent })));
}

export function ending(link: ConsoleLink, action: string, again: () => unknown): unknown {
  return link.state !== 'ended' ? nothing : html`
    <div class="ending card" role="alert">
      <span class="grow">${link.ending}</span>${button(action, again, { icon: RotateCcw, look: 'primary' })}
    </div>`;
}
