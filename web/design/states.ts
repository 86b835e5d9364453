import { html, nothing, type TemplateResult } from 'lit';
import { CircleAlert, Info, RefreshCw, TriangleAlert } from 'lucide';
import { button, type Tone } from './controls.ts';
import { messageOf } from './errors.ts';
import { icon, type IconNode } from './icon.ts';

export function empty(shape: IconNode, title: string, text: unknown, action: unknown = nothing): TemplateResult {
  return html`<div class="state info">${icon(shape)}<strong>${title}</strong><p>${text}</p>${action}</div>`;
}

export function loading(text = 'Loading'): TemplateResult {
  return html`<div class="state" role="status"><span class="spinner"></span><p>${text}…</p></div>`;
}

export function failure(error: unknown, retry?: () => unknown, title = 'This could not be loaded'): TemplateResult {
  return html`
    <div class="state danger" role="alert">
      ${icon(CircleAlert)}<strong>${title}</strong><p>${messageOf(error)}</p>
      ${retry ? button('Try again', retry, { icon: RefreshCw }) : nothing}
    </div>`;
}

/** A line or two within a page. */
export function notice(tone: Tone, content: unknown): TemplateResult {
  const shape = tone === 'danger' ? CircleAlert : tone === 'warn' ? TriangleAlert : Info;
  return html`
    <div class="notice ${tone}" role=${tone === 'danger' ? 'alert' : 'status'}>${icon(shape)}<div class="grow">${content}</div></div>`;
}
