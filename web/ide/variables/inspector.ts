import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { until } from 'lit/directives/until.js';
import { List, SearchX, Variable } from 'lucide';
import { button, searchField } from '../../design/controls.ts';
import { count } from '../../design/format.ts';
import { empty, loading, notice } from '../../design/states.ts';
import { tabs } from '../../design/tabs.ts';
import '../../design/virtual-list.ts';
import type { VariableData } from '../api/soplang.ts';
import type { Part } from '../documents/part.ts';
import { BenchElement } from '../documents/workbench.ts';
import { variableRow } from './row.ts';

const views = { variables: 'Variables', graph: 'Graph', outline: 'Outline' };
const page = 60;

/** The panel beside a document. */
@customElement('ide-inspector')
export class Inspector extends BenchElement {
  @state() private view: keyof typeof views = 'variables';
  @state() private filter = '';
  @state() private listed = page;

  override connectedCallback(): void {
    super.connectedCallback();
    this.follow(this.bench.variables, this.bench.document);
  }

  override render() {
    const { view } = this;
    return html`
      ${tabs('Panel', views, view, (to) => (this.view = to))}
      ${searchField(view === 'outline' ? 'Find a chapter' : 'Find a variable', this.filter, (text) => (this.filter = text))}
      <div class="view" role="tabpanel" aria-label=${views[view]} tabindex="0">
        ${view === 'outline' ? this.#outline() : this.#variables()}
      </div>`;
  }

  #matches(text: string): boolean {
    return text.toLowerCase().includes(this.filter.trim().toLowerCase());
  }

  #variables() {
    const { all, built, fault, isBehind } = this.bench.variables;
    const found = all.filter(({ name }) => this.#matches(name));
    return [
      fault ? notice('danger', fault) : nothing,
      isBehind ? notice('warn', 'The file has not been built as it is now. Run the document.') : nothing,
      built?.problems.map((problem) => notice('danger', problem)),
      !built ? (fault ? nothing : loading())
        : !all.length ? empty(Variable, 'No variables', 'Add commands to the document, a chapter or a paragraph, or run a block.')
        : !found.length ? empty(SearchX, 'No match', 'No variable has that in its name.')
        : this.view === 'graph' ? until(import('./graph.ts').then(({ graph }) => graph(found, all)))
        : this.#list(found),
    ];
  }

  #list(found: VariableData[]) {
    const rest = found.length - this.listed;
    return html`
      ${repeat(found.slice(0, this.listed), ({ name }) => name, (variable) => variableRow(variable, this.bench))}
      ${rest > 0 ? button(`Show more of the other ${count(rest)}`, () => (this.listed += page), { look: 'quiet small' }) : nothing}`;
  }

  #outline() {
    const { chapters } = this.bench.document.root;
    const row = (chapter: Part) => html`
      <button type="button" class="outline-row" @click=${() => this.bench.reveal(chapter)}>
        <span class="number muted">${chapter.index + 1}</span><span class="truncate">${chapter.title || 'Untitled'}</span>
      </button>`;
    return chapters.length
      ? html`<ui-virtual-list label="Chapters" row-height="32" .items=${chapters.filter(({ title }) => this.#matches(title))} .row=${row}>
        </ui-virtual-list>`
      : empty(List, 'No chapters', 'Add one at the end of the document.');
  }
}
