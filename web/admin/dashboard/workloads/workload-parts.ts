import { html, nothing } from 'lit';
import { Blocks, Bot, Box, Globe, HeartCrack, HeartPulse, Play, Plug, RotateCw, ShieldOff, Square, Trash2 } from 'lucide';
import { management, path, post, remove } from '../../../client/http.ts';
import { badge } from '../../../design/controls.ts';
import { confirmDanger } from '../../../design/dialog.ts';
import { capital, none } from '../../../design/format.ts';
import { icon, type IconNode } from '../../../design/icon.ts';
import { toast } from '../../../design/toast.ts';
import { isAgent, type Usage, type Workload } from '../../api/workloads.ts';

export interface Order {
  label: string;
  icon: IconNode;
  run: () => Promise<unknown>;
}

const isolations = { container: Box, 'not isolated': ShieldOff, 'built in': Blocks, remote: Globe };

export const urlOf = (name: string) => management + path`/workloads/${name}`;

export const cpuOf = (usage?: Usage) => (typeof usage?.cpu_percent === 'number' ? `${usage.cpu_percent.toFixed(1)}%` : none);

export function kindTile(workload: Workload) {
  return workload.isolation === 'built in'
    ? html`<span class="tile">${icon(Blocks)}</span>`
    : html`<span class="tile info">${icon(isAgent(workload) ? Bot : Plug)}</span>`;
}

export function kindOf(workload: Workload): string {
  return workload.isolation === 'built in' ? 'One of Ploinky’s services'
    : isAgent(workload) ? `Agent from ${workload.repo}`
      : `MCP server · ${workload.package ?? 'unreadable'}`;
}

export function isolationBadge({ isolation }: Workload) {
  return isolation ? badge(capital(isolation), isolation === 'not isolated' ? 'warn' : 'neutral', isolations[isolation]) : none;
}

/** A workload that runs and has something to say of its state has failed its readiness probe. */
export function healthOf({ status, status_context: why }: Workload) {
  const [text, tone] = status === 'running' ? (why ? ['Not ready', 'warn'] : ['Healthy', 'ok'])
    : status === 'unhealthy' || status === 'error' ? ['Failing', 'danger']
      : [];
  return text ? html`<span class="health ${tone}">${icon(tone === 'ok' ? HeartPulse : HeartCrack)}${text}</span>` : nothing;
}

/** What can be done to it now. Ploinky's own services start and stop with the rest. */
export function ordersFor(workload: Workload, ordered: () => unknown, removed = ordered): Order[] {
  const { name, status } = workload;
  const order = (verb: string, shape: IconNode): Order =>
    ({ label: capital(verb), icon: shape, run: () => post(`${urlOf(name)}/${verb}`).then(ordered) });
  const removal = () => confirmDanger(
    `Remove ${name}?`,
    isAgent(workload)
      ? 'The agent is disabled and its container is removed. Its files stay.'
      : 'The server goes, with its configuration and the secrets that were stored for it.',
    'Remove',
    async () => {
      await remove(urlOf(name));
      toast(`${name} is removed`);
      await removed();
    });

  const isDown = status === 'stopped' || status === 'stopping' || status === 'error';
  return workload.isolation === 'built in' ? [] : [
    isDown ? order('start', Play) : order('stop', Square),
    order('restart', RotateCw),
    { label: 'Remove', icon: Trash2, run: removal },
  ];
}
