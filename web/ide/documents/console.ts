import { html, nothing } from 'lit';
import { customElement } from 'lit/decorators.js';
import { Eraser, X } from 'lucide';
import { iconButton, type Tone } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { messageOf } from '../../design/errors.ts';
import { duration, moment, plural } from '../../design/format.ts';
import type { Run } from '../api/soplang.ts';

interface Entry {
  title: string;
  time: number;
  /** Missing while it runs. */
  outcome?: string;
  tone: Tone;
  lines: { text: string; isError?: boolean }[];
}

const [mostEntries, mostLines, longestLine] = [50, 500, 4000];

/** What runs printed, and what went wrong in plugins. Raises `change`. */
class Output extends EventTarget {
  entries: Entry[] = [];
  isOpen = false;
  /** Problems that came while the console was closed. */
  unseen = 0;

  show(isOpen: boolean): void {
    [this.isOpen, this.unseen] = [isOpen, 0];
    this.#set(this.entries);
  }

  clear(): void {
    this.#set([]);
  }

  /** A problem that is listed already is not repeated. */
  problem(title: string, text: string): void {
    if (!this.entries.some(({ lines }) => lines[0]?.text === text)) {
      this.unseen += Number(!this.isOpen);
      this.#set([...this.entries, { title, time: Date.now(), outcome: '', tone: 'danger', lines: [{ text, isError: true }] }]);
    }
  }

  async run(title: string, work: () => Promise<Run>): Promise<void> {
    const entry: Entry = { title, time: Date.now(), tone: 'info', lines: [] };
    this.entries.push(entry);
    this.show(true);
    const { output, values, errors } = await work()
      .catch((error: unknown): Run => ({ output: [], errors: [{ message: messageOf(error) }] }));
    const results = Object.entries(values ?? {}).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
    entry.lines = [
      ...[...output, ...results].slice(-mostLines).map((text) => ({ text })),
      ...errors.slice(0, mostLines).map(({ message }) => ({ text: message, isError: true })),
    ];
    entry.tone = errors.length ? 'danger' : 'ok';
    entry.outcome = `${errors.length ? plural(errors.length, 'error') : 'Done'} in ${duration(Date.now() - entry.time)}`;
    this.#set(this.entries);
  }

  #set(entries: Entry[]): void {
    this.entries = entries.slice(-mostEntries);
    this.dispatchEvent(new Event('change'));
  }
}

export const output = new Output();

@customElement('ide-console')
export class Console extends LightElement {
  override connectedCallback(): void {
    super.connectedCallback();
    output.addEventListener('change', () => this.requestUpdate(), { signal: this.signal });
  }

  override render() {
    return html`
      <div class="bar">
        <h2 class="grow">Console</h2>
        ${iconButton('Clear the console', Eraser, () => output.clear(), { look: 'quiet small' })}
        ${iconButton('Close the console', X, () => output.show(false), { look: 'quiet small' })}
      </div>
      <div class="entries" role="log" aria-label="Console" tabindex="0">
        ${output.entries.length ? nothing : html`<p class="muted small">Run the document or one of its blocks to see its output here.</p>`}
        ${output.entries.map(({ title, time, outcome, tone, lines }) => html`
          <div class="entry">
            <div class="row small">
              <span class=${outcome === undefined ? 'spinner' : `dot ${tone}`}></span><strong class="truncate">${title}</strong>
              <span class="muted grow">${outcome ?? 'Running'}</span><span class="muted number">${moment(time)}</span>
            </div>
            ${lines.map(({ text, isError }) => html`
              <pre class=${isError ? 'danger' : ''}>${text.length > longestLine ? `${text.slice(0, longestLine)}…` : text}</pre>`)}
          </div>`)}
      </div>`;
  }

  protected override updated(): void {
    const list = this.querySelector('.entries');
    list?.scrollTo({ top: list.scrollHeight });
  }
}
