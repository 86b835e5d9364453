import { html, nothing } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { CircleAlert, Code } from 'lucide';
import { icon } from '../../design/icon.ts';
import { figure } from '../documents/media.ts';
import { asFields } from '../documents/part.ts';
import { statementsOf } from '../documents/statements.ts';
import { BenchElement } from '../documents/workbench.ts';
import { shortened, toneOf, troubleOf } from './variables.ts';

const most = 24;

/** A part's commands in brief: each variable with its value, and the videos that they rendered. */
@customElement('ide-chips')
export class Chips extends BenchElement {
  @property() commands = '';

  override connectedCallback(): void {
    super.connectedCallback();
    this.follow(this.bench.variables);
  }

  override render() {
    const { variables } = this.bench;
    const statements = statementsOf(this.commands).filter(({ name, command }) => command !== 'attach' || !name?.startsWith('media_'));
    const videos = statements.flatMap(({ name = '', command }) => {
      const { id } = asFields(command === 'ffmpegImageToVideo' && variables.named(name)?.value);
      return typeof id === 'string' ? [figure('video', { id, identifier: name })] : [];
    });

    return html`
      ${videos.length ? html`<div class="media">${videos}</div>` : nothing}
      <div class="chips">${statements.slice(0, most).map(({ name, command, body }) => {
        const variable = variables.named(name);
        const tone = toneOf(variable);
        const value = command === 'ffmpegImageToVideo' ? 'video' : shortened(variable?.value, 40) || (body === undefined ? '' : command);
        return html`
          <span class="chip ${tone}" title=${(variable && troubleOf(variable)) ?? nothing}>
            ${tone === 'info' ? html`<span class="spinner"></span>` : tone ? icon(CircleAlert) : name ? nothing : icon(Code)}
            <b>${name ?? command}</b><span class="truncate">${value}</span>
          </span>`;
      })}${statements.length > most ? html`<span class="chip">and ${statements.length - most} more</span>` : nothing}</div>`;
  }
}
