import { html, nothing } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { Copy, FlaskConical, MessagesSquare, SquareTerminal } from 'lucide';
import { get, query } from '../../../client/http.ts';
import { button, iconButton } from '../../../design/controls.ts';
import { LightElement } from '../../../design/element.ts';
import { bytes, none, since } from '../../../design/format.ts';
import { icon, type IconNode } from '../../../design/icon.ts';
import { notice } from '../../../design/states.ts';
import { isAgent, listUsage, type Workload } from '../../api/workloads.ts';
import { copy, stateBadge } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import '../charts/call-charts.ts';
import { backLink, facts, go, heading, to } from '../layout.ts';
import './workload-log.ts';
import { cpuOf, healthOf, isolationBadge, kindOf, ordersFor, urlOf } from './workload-parts.ts';

@customElement('workload-page')
export class WorkloadPage extends LightElement {
  @property() name = '';

  readonly #workload = new Remote(this, (signal) => get<Workload>(`${urlOf(this.name)}/status`, signal), 1000);
  readonly #usage = new Remote(this, listUsage, 2000);

  override render() {
    return html`${backLink('Workloads', 'workloads')}${this.#workload.render((workload) => this.#details(workload))}`;
  }

  #details(workload: Workload) {
    const { name, status, status_context: why } = workload;
    const [usage, health] = [this.#usage.value?.get(name), healthOf(workload)];
    const beside = (label: string, shape: IconNode, page: string) =>
      html`<a class="button" href=${page + query({ agent: name })} target="_blank" rel="noopener">${icon(shape)}${label}</a>`;
    const orders = ordersFor(workload, () => this.#workload.refresh(), () => go('workloads'));
    return html`
      ${heading(html`${name}${stateBadge(status)}`, kindOf(workload), html`
        <a class="button" href=${to('playground', name)}>${icon(FlaskConical)}Tools</a>
        ${isAgent(workload) ? [beside('Shell', SquareTerminal, '/webtty'), beside('Chat', MessagesSquare, '/webchat')] : nothing}
        ${orders.map((order) => button(order.label, order.run, { icon: order.icon, look: order.label === 'Remove' ? 'danger' : '' }))}`)}
      ${why ? notice(status === 'starting' ? 'info' : status === 'error' ? 'danger' : 'warn', why) : nothing}
      <section class="card padded" aria-label="Details">
        ${facts({
          Health: health === nothing ? none : health,
          Isolation: isolationBadge(workload),
          'Up for': since(workload.started_at),
          Restarts: workload.restarts,
          CPU: cpuOf(usage),
          Memory: bytes(usage?.memory_bytes),
          Group: workload.group,
          ...workload.container ? { Image: workload.package, Container: workload.container } : {},
          'MCP address': html`
            <span class="row address">
              <code>${workload.url}</code>
              ${iconButton('Copy the address', Copy, () => copy(workload.url, 'The address'), { look: 'quiet small' })}
            </span>`,
        })}
      </section>
      ${workload.isolation === 'built in' ? nothing : html`<workload-log .name=${name}></workload-log>`}
      <call-charts .workload=${name}></call-charts>`;
  }
}
