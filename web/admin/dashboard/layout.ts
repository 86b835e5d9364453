import { html, nothing, type TemplateResult } from 'lit';
import { ChevronLeft } from 'lucide';
import { icon } from '../../design/icon.ts';

/** The address of a page of the dashboard: `to('workloads', name)`. */
export const to = (...parts: string[]) => `#/${parts.map(encodeURIComponent).join('/')}`;

export function go(...parts: string[]): void {
  location.hash = to(...parts);
}

export function currentRoute(): string[] {
  try {
    return location.hash.replace(/^#\/?/, '').split('/').map(decodeURIComponent);
  } catch {
    return [location.hash];
  }
}

export function heading(title: unknown, about: unknown, actions: unknown = nothing): TemplateResult {
  return html`
    <header class="heading">
      <div class="grow"><h1 class="row wrap" tabindex="-1">${title}</h1><p class="muted">${about}</p></div>
      <div class="row wrap">${actions}</div>
    </header>`;
}

export function backLink(label: string, ...parts: string[]): TemplateResult {
  return html`<a class="back" href=${to(...parts)}>${icon(ChevronLeft)}${label}</a>`;
}

/** Labelled values, side by side. */
export function facts(all: Record<string, unknown>): TemplateResult {
  return html`<dl class="facts">${Object.entries(all).map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

/** A table's head, whose last column holds each row's buttons. */
export function columns(...names: string[]): TemplateResult {
  return html`<thead><tr>${names.map((name) => html`<th>${name}</th>`)}<th><span class="visually-hidden">Actions</span></th></tr></thead>`;
}

/** More than this would make the page slow, and nobody reads it there. */
const longestCode = 200_000;

export function code(text: string): TemplateResult {
  return html`<pre class="code" tabindex="0">${text.length > longestCode ? `${text.slice(0, longestCode)}\n… (cut here)` : text}</pre>`;
}

export const textIn = (form: FormData, name: string) => String(form.get(name) ?? '');
