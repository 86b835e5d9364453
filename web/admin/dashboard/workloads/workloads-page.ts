import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { Boxes, Plus, SearchX } from 'lucide';
import { iconButton, searchField } from '../../../design/controls.ts';
import { LightElement } from '../../../design/element.ts';
import { bytes, plural } from '../../../design/format.ts';
import { icon } from '../../../design/icon.ts';
import { empty } from '../../../design/states.ts';
import { listUsage, listWorkloads, type Workload } from '../../api/workloads.ts';
import { stateBadge } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import '../charts/call-charts.ts';
import { columns, heading, to } from '../layout.ts';
import { cpuOf, healthOf, isolationBadge, kindOf, kindTile, ordersFor } from './workload-parts.ts';
import './workloads.css';

@customElement('workloads-page')
export class WorkloadsPage extends LightElement {
  @state() private filter = '';

  readonly #workloads = new Remote(this, listWorkloads, 1000);
  readonly #usage = new Remote(this, listUsage, 2000);

  override render() {
    const all = this.#workloads.value;
    const summary = all && `${all.filter(({ status }) => status === 'running').length} of ${plural(all.length, 'workload')} running`;
    const add = html`<a class="button primary" href=${to('catalog')}>${icon(Plus)}Add a workload</a>`;
    return html`
      ${heading('Workloads', summary ?? 'Agents and MCP servers', html`
        ${searchField('Filter workloads', this.filter, (text) => this.filter = text)}${add}`)}
      <call-charts></call-charts>
      <section class="card" aria-label="Workloads">${this.#workloads.render((workloads) => this.#table(workloads))}</section>`;
  }

  #table(all: Workload[]) {
    const wanted = this.filter.trim().toLowerCase();
    const shown = all.filter((one) => [one.name, kindOf(one), one.group, one.status].join(' ').toLowerCase().includes(wanted))
      .toSorted((one, other) => Number(one.isolation === 'built in') - Number(other.isolation === 'built in'));
    return all.length === 0 ? empty(Boxes, 'Nothing runs yet', 'Pick an MCP server or an agent from the catalog.')
      : shown.length === 0 ? empty(SearchX, 'No workload matches', 'Try a name, a group or a state.')
        : html`
          <table class="table folds">
            ${columns('Name', 'State', 'Health', 'Isolation', 'Restarts', 'CPU', 'Memory')}
            <tbody>${repeat(shown, ({ name }) => name, (workload) => this.#row(workload))}</tbody>
          </table>`;
  }

  #row(workload: Workload) {
    const { name, status_context: why } = workload;
    const [usage, health] = [this.#usage.value?.get(name), healthOf(workload)];
    return html`
      <tr>
        <td class="main">
          <div class="who">
            ${kindTile(workload)}
            <div class="grow">
              <div class="truncate"><a class="name" href=${to('workloads', name)}>${name}</a></div>
              <div class="muted small truncate" title=${why ?? nothing}>${why ?? kindOf(workload)}</div>
            </div>
          </div>
        </td>
        <td>${stateBadge(workload.status)}</td>
        <td class=${health === nothing ? 'blank' : ''}>${health}</td>
        <td class=${workload.isolation ? '' : 'blank'}>${isolationBadge(workload)}</td>
        <td class="number ${workload.restarts ? '' : 'blank'}" data-label="Restarts">${workload.restarts}</td>
        <td class="number ${usage ? '' : 'blank'}" data-label="CPU">${cpuOf(usage)}</td>
        <td class="number ${usage ? '' : 'blank'}" data-label="Memory">${bytes(usage?.memory_bytes)}</td>
        <td class="actions">
          <div>
            ${ordersFor(workload, () => this.#workloads.refresh())
              .map((order) => iconButton(`${order.label} ${name}`, order.icon, order.run))}
          </div>
        </td>
      </tr>`;
  }
}
