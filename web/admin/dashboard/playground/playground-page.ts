import { html, nothing, type PropertyValues } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { Wrench } from 'lucide';
import { listTools, type Tool } from '../../../client/mcp.ts';
import { searchField } from '../../../design/controls.ts';
import { LightElement } from '../../../design/element.ts';
import { textOf } from '../../../design/format.ts';
import { empty } from '../../../design/states.ts';
import { listWorkloads } from '../../api/workloads.ts';
import { menu, named } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import { go, heading, to } from '../layout.ts';
import './playground.css';
import './tool-runner.ts';

@customElement('playground-page')
export class PlaygroundPage extends LightElement {
  @property() workload?: string;
  @property() tool?: string;

  @state() private search = '';
  @state() private names: string[] = [];
  /** The one in the address, or else the first of the user's own that runs. */
  @state() private chosen?: string;

  readonly #tools = new Remote(this, async (signal) => {
    const all = await listWorkloads(signal);
    this.names = all.map(({ name }) => name);
    this.chosen = this.workload || (all.find(({ status, isolation }) => status === 'running' && isolation !== 'built in') ?? all[0])?.name;
    return this.chosen ? listTools(this.chosen, signal) : [];
  });

  protected override willUpdate(changed: PropertyValues): void {
    if (this.hasUpdated && changed.has('workload') && this.workload !== this.chosen) {
      this.search = '';
      void this.#tools.reload();
    }
  }

  override render() {
    const choose = this.chosen ? menu('Workload', named(this.names), this.chosen, (name) => go('playground', name)) : nothing;
    return html`
      ${heading('Playground', 'Call any tool, as a client would.', choose)}
      ${this.#tools.render((tools) => this.#bench(this.chosen ?? '', tools))}`;
  }

  #bench(workload: string, tools: Tool[]) {
    const tool = this.tool ? tools.find(({ name }) => name === this.tool) : tools[0];
    const wanted = this.search.trim().toLowerCase();
    const shown = tools.filter(({ name, description }) => `${name} ${textOf(description)}`.toLowerCase().includes(wanted));
    return tools.length === 0 ? empty(Wrench, 'No tools', workload ? `${workload} offers none.` : 'Add a workload first.') : html`
      <div class="bench">
        <nav class="card tools" aria-label="Tools">
          ${searchField('Search tools', this.search, (text) => this.search = text)}
          <div>
            ${shown.map((one) => html`
              <a href=${to('playground', workload, one.name)} aria-current=${one === tool}>
                <div class="mono truncate">${one.name}</div><div class="small truncate">${textOf(one.description)}</div>
              </a>`)}
            ${shown.length === 0 ? html`<p class="muted">No tool matches.</p>` : nothing}
          </div>
        </nav>
        ${tool
          ? keyed(tool, html`<tool-runner class="stack" .workload=${workload} .tool=${tool}></tool-runner>`)
          : empty(Wrench, 'No such tool', `${workload} has no tool named ${this.tool}.`)}
      </div>`;
  }
}
