import { html } from 'lit';
import { customElement } from 'lit/decorators.js';
import { Boxes, CircleCheck, TriangleAlert } from 'lucide';
import { get } from '../../client/http.ts';
import { LightElement } from '../../design/element.ts';
import { plural, since } from '../../design/format.ts';
import { icon } from '../../design/icon.ts';
import { empty } from '../../design/states.ts';
import '../../design/theme.ts';
import type { WorkloadState } from '../api/workloads.ts';
import { brand, stateBadge } from '../shared/parts.ts';
import { Remote } from '../shared/remote.ts';
import './status.css';

interface Status {
  ok: boolean;
  agents: { agentName: string; status: WorkloadState; startedAt: string | null }[];
}

@customElement('status-page')
export class StatusPage extends LightElement {
  readonly #status = new Remote(this, (signal) => get<Status>('/status/data', signal), 5000);

  override render() {
    return html`
      <header class="row">
        <span class="grow">${brand()}</span><a class="button quiet" href="/dashboard">Dashboard</a><ui-theme-switch></ui-theme-switch>
      </header>
      <main class="stack">${this.#status.render((status) => this.#report(status))}</main>`;
  }

  #report({ agents }: Status) {
    const unwell = agents.filter(({ status }) => status === 'error' || status === 'unhealthy').length;
    const running = agents.filter(({ status }) => status === 'running').length;
    const trouble = this.#status.error ? 'Ploinky does not answer' : unwell > 0 && `${plural(unwell, 'workload')} in trouble`;
    return html`
      <section class="card verdict ${trouble ? 'warn' : 'ok'}" aria-live="polite">
        ${icon(trouble ? TriangleAlert : CircleCheck)}
        <div><h1>${trouble || 'All is well'}</h1><p class="muted">${running} of ${plural(agents.length, 'workload')} running</p></div>
      </section>
      <section class="card">
        ${agents.length === 0 ? empty(Boxes, 'No workloads', 'Agents and MCP servers are listed here once they are added.') : html`
          <table class="table">
            <thead><tr><th>Workload</th><th>Up for</th><th class="end">State</th></tr></thead>
            <tbody>
              ${agents.map((agent) => html`
                <tr>
                  <td><strong>${agent.agentName}</strong></td>
                  <td class="muted number">${since(agent.startedAt)}</td>
                  <td class="end">${stateBadge(agent.status)}</td>
                </tr>`)}
            </tbody>
          </table>`}
      </section>`;
  }
}
