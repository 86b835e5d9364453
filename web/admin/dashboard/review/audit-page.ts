import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { Braces, RefreshCw, ScrollText } from 'lucide';
import { get, management, query } from '../../../client/http.ts';
import { button, iconButton, type Tone } from '../../../design/controls.ts';
import { dialog } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { capital, duration, moment, pretty } from '../../../design/format.ts';
import { empty } from '../../../design/states.ts';
import { listWorkloads } from '../../api/workloads.ts';
import { menu, named, statusBadge } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import { code, columns, heading } from '../layout.ts';

interface AuditEvent {
  type: string;
  logged_at: string;
  outcome: string;
  subjects?: { user?: string };
  target?: { name?: string; method?: string; endpoint?: string; workload?: string };
  metadata?: { extra?: { duration_ms?: number; reason?: string } };
}

interface AuditPage {
  events: AuditEvent[];
  next_cursor?: string | null;
}

const outcomes: Record<string, Tone> = { success: 'ok', application_error: 'warn', denied: 'danger', failure: 'warn', error: 'danger' };
const periods = { '': 'Any time', '15m': 'Last 15 minutes', '1h': 'Last hour', '24h': 'Last 24 hours', '168h': 'Last week' };
const types = [
  'mcp_tool_call', 'mcp_prompt_get', 'mcp_resource_read', 'mcp_initialize', 'mcp_tools_list', 'mcp_prompts_list', 'mcp_resources_list',
  'mcp_completion', 'mcp_logging', 'mcp_ping', 'mcp_request', 'http_request', 'policy_change', 'approval_requested', 'approval_decision',
  'tool_held', 'tool_accepted', 'audit_gap',
];

const inWords = (name: string) => capital(name.replace(/^mcp_/, '').replaceAll('_', ' ')).replace('Http', 'HTTP');
const choices = (names: string[]) => names.map((name): [string, string] => [name, inWords(name)]);

@customElement('audit-page')
export class AuditLogPage extends LightElement {
  @state() private filter = { since: '', workload: '', type: '', outcome: '', user: '', name: '' };

  readonly #workloads = new Remote(this, listWorkloads);
  readonly #log = new Remote(this, (signal) => this.#page(null, signal));

  override render() {
    const choose = (label: string, key: keyof typeof this.filter, options: [string, string][]) =>
      menu(label, options, this.filter[key], (value) => this.#narrow(key, value));
    const type = (label: string, key: keyof typeof this.filter) => html`
      <input class="input menu" type="search" aria-label=${label} placeholder=${label}
        @change=${(event: Event) => this.#narrow(key, (event.target as HTMLInputElement).value.trim())}>`;
    return html`
      ${heading('Audit log', 'Who called what, and what came of it.', button('Refresh', () => this.#log.refresh(), { icon: RefreshCw }))}
      <div class="toolbar">
        ${choose('Period', 'since', Object.entries(periods))}
        ${choose('Workload', 'workload', [['', 'All workloads'], ...named(this.#workloads.value?.map(({ name }) => name) ?? [])])}
        ${choose('Event', 'type', [['', 'All events'], ...choices(types)])}
        ${choose('Outcome', 'outcome', [['', 'Any outcome'], ...choices(Object.keys(outcomes))])}
        ${type('Caller', 'user')}${type('Tool', 'name')}
      </div>
      <section class="card" aria-label="Events">${this.#log.render((page) => this.#table(page))}</section>`;
  }

  #table(page: AuditPage) {
    if (page.events.length === 0) {
      return Object.values(this.filter).some(Boolean)
        ? empty(ScrollText, 'No event matches', 'Widen the filters. A caller or a tool is matched by its whole name.')
        : empty(ScrollText, 'Nothing is logged yet', html`Put <code>audit_config: {}</code> in your policy to log every call.`);
    }

    const more = async () => {
      const older = await this.#page(page.next_cursor, this.signal);
      Object.assign(page, { events: [...page.events, ...older.events], next_cursor: older.next_cursor });
      this.requestUpdate();
    };
    return html`
      <table class="table folds">
        ${columns('Event', 'Outcome', 'Workload', 'Caller', 'Took', 'Time')}<tbody>${page.events.map(row)}</tbody>
      </table>
      ${page.next_cursor ? html`<div class="more">${button('Show older events', more)}</div>` : nothing}`;
  }

  #page(cursor: string | null | undefined, signal: AbortSignal): Promise<AuditPage> {
    return get(`${management}/audit${query({ ...this.filter, cursor, limit: 50 })}`, signal);
  }

  #narrow(key: string, value: string): Promise<void> {
    this.filter = { ...this.filter, [key]: value };
    return this.#log.reload();
  }
}

function row(event: AuditEvent) {
  const { target, metadata, outcome } = event;
  const subject = target?.name ?? [target?.method, target?.endpoint].filter(Boolean).join(' ');
  const show = () => dialog({ title: inWords(event.type), body: code(pretty(event)), wide: true });
  return html`
    <tr>
      <td class="main">
        <div class="who">
          <div class="grow">
            <div class="name truncate">${subject || inWords(event.type)}</div>
            <div class="muted small truncate">${[inWords(event.type), metadata?.extra?.reason].filter(Boolean).join(' · ')}</div>
          </div>
        </div>
      </td>
      <td>${statusBadge(inWords(outcome), outcomes[outcome] ?? 'neutral')}</td>
      <td class="short truncate">${target?.workload}</td>
      <td class="short truncate">${event.subjects?.user}</td>
      <td class="muted number blank">${duration(metadata?.extra?.duration_ms)}</td>
      <td class="muted number">${moment(event.logged_at)}</td>
      <td class="actions"><div>${iconButton('Show the whole event', Braces, show)}</div></td>
    </tr>`;
}
