import { html, type TemplateResult } from 'lit';
import type { Tone } from '../../design/controls.ts';
import { capital } from '../../design/format.ts';
import logo from '../../design/logo.svg';
import { toast } from '../../design/toast.ts';
import type { WorkloadState } from '../api/workloads.ts';
import './parts.css';

const tones: Record<WorkloadState, Tone> = {
  running: 'ok', starting: 'info', stopping: 'neutral', stopped: 'neutral', idle: 'neutral', unhealthy: 'warn', error: 'danger',
};

export function brand(name = 'Ploinky'): TemplateResult {
  return html`<span class="brand"><img src=${logo} alt="" width="26" height="26"><span>${name}</span></span>`;
}

export function statusBadge(text: string, tone: Tone): TemplateResult {
  return html`<span class="badge ${tone}"><span class="dot"></span>${capital(text)}</span>`;
}

export const stateBadge = (state: WorkloadState) => statusBadge(state, tones[state]);

/** A menu of values, each with its label. */
export function menu(label: string, options: [string, string][], chosen: string, choose: (value: string) => unknown): TemplateResult {
  return html`
    <select class="input menu" aria-label=${label} @change=${(event: Event) => choose((event.target as HTMLSelectElement).value)}>
      ${options.map(([value, text]) => html`<option value=${value} .selected=${value === chosen}>${text}</option>`)}
    </select>`;
}

export const named = (names: string[]) => names.map((name): [string, string] => [name, name]);

export async function copy(text: string, what: string): Promise<void> {
  await navigator.clipboard.writeText(text);
  toast(`${what} is copied`);
}
