import { html, nothing } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { Copy } from 'lucide';
import { send } from '../../../client/http.ts';
import { follow, linesOf, pause } from '../../../client/streams.ts';
import { iconButton, searchField } from '../../../design/controls.ts';
import { LightElement } from '../../../design/element.ts';
import { plain } from '../../../design/format.ts';
import { copy, statusBadge } from '../../shared/parts.ts';
import { urlOf } from './workload-parts.ts';

const mostLines = 1000;

/** A workload's output as it comes. It keeps to the end unless the user has scrolled up. */
@customElement('workload-log')
export class WorkloadLog extends LightElement {
  @property() name = '';

  @state() private lines: { text: string }[] = [];
  @state() private filter = '';
  @state() private isCutOff = false;
  @query('.log') private view?: HTMLElement;

  #isAtEnd = true;

  override connectedCallback(): void {
    super.connectedCallback();
    void follow(this.signal, (signal) => this.#read(signal), () => this.isCutOff = true);
  }

  override render() {
    const wanted = this.filter.toLowerCase();
    const shown = wanted ? this.lines.filter(({ text }) => text.toLowerCase().includes(wanted)) : this.lines;
    return html`
      <section class="card" aria-label="Log">
        <header>
          <h2>Log</h2>
          <span class="grow row">${this.isCutOff ? statusBadge('reconnecting', 'warn') : statusBadge('live', 'ok')}</span>
          ${searchField('Filter lines', this.filter, (text) => this.filter = text)}
          ${iconButton('Copy the log', Copy, () => copy(shown.map(({ text }) => text).join('\n'), 'The log'))}
        </header>
        <div class="log mono" role="log" aria-live="off" aria-label="Output" tabindex="0">
          ${shown.length === 0 ? html`<p class="muted">${wanted ? 'No line matches.' : 'Nothing has been printed yet.'}</p>` : nothing}
          ${repeat(shown, (line) => line, ({ text }) => html`<p class=${text.startsWith('[ploinky] ') ? 'note' : ''}>${text}</p>`)}
        </div>
      </section>`;
  }

  protected override willUpdate(): void {
    this.#isAtEnd = !this.view || this.view.scrollHeight - this.view.scrollTop - this.view.clientHeight < 30;
  }

  protected override updated(): void {
    if (this.#isAtEnd) {
      this.view?.scrollTo(0, this.view.scrollHeight);
    }
  }

  /** Each stream begins with the last lines, so they take the place of what is shown. */
  async #read(signal: AbortSignal): Promise<void> {
    let lines: typeof this.lines = [];
    for await (const batch of linesOf(await send(`${urlOf(this.name)}/logs?follow=true&tail=${mostLines}`, { signal }))) {
      this.lines = lines = [...lines, ...batch.slice(-mostLines).map((line) => ({ text: plain(line) }))].slice(-mostLines);
      this.isCutOff = false;

      // The server drops lines for a slow reader, so a flood costs this page ten redraws a second at most.
      await pause(100);
    }
  }
}
