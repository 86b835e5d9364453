import { html, nothing } from 'lit';
import { customElement } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { Check, FileDiff, Hand, Pin, ShieldCheck, X } from 'lucide';
import { get, management, path, post, query } from '../../../client/http.ts';
import { badge, button, field } from '../../../design/controls.ts';
import { dialog } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { moment, pretty } from '../../../design/format.ts';
import { icon } from '../../../design/icon.ts';
import { empty, notice } from '../../../design/states.ts';
import { toast } from '../../../design/toast.ts';
import { Remote } from '../../shared/remote.ts';
import { heading, textIn } from '../layout.ts';
import type { Task } from '../tasks/task.ts';
import { difference } from './difference.ts';
import './review.css';

interface HeldTool {
  workload: string;
  tool: string;
  change: 'new' | 'changed';
  digest: string;
  pinned?: unknown;
  current: unknown;
}

const listCalls = (signal: AbortSignal) => get<{ tasks: Task[]; nextCursor: string | null }>(`${management}/approvals`, signal);
const listTools = async (signal: AbortSignal) => (await get<{ held: HeldTool[] }>(`${management}/pins`, signal)).held;

export async function countWaiting(signal: AbortSignal): Promise<number> {
  const [calls, tools] = await Promise.all([listCalls(signal), listTools(signal)]);
  return calls.tasks.length + tools.length;
}

/** What is being agreed to is shown whole, with the characters that a reader cannot see spelt out. */
const reviewable = (value: unknown) => (pretty(value) ?? '').replace(/[\p{Cf}\u2028\u2029]/gu, (unseen) =>
  unseen.split('').map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`).join(''));

@customElement('approvals-page')
export class ApprovalsPage extends LightElement {
  readonly #calls = new Remote(this, listCalls, 1500);
  readonly #tools = new Remote(this, listTools, 5000);
  readonly #policy = new Remote(this, (signal) => get<{ error: string | null }>(`${management}/policy`, signal), 5000);
  #count?: number;

  override render() {
    const fault = this.#policy.value?.error;
    return html`
      ${heading('Approvals', 'What your policy holds until you have looked at it.')}
      ${fault ? notice('danger', `The policy file is not in force. ${fault}`) : nothing}
      <section class="card" aria-label="Calls">
        <header><h2>Calls</h2></header>
        ${this.#calls.render(({ tasks, nextCursor }) => (tasks.length === 0
          ? empty(ShieldCheck, 'No call is waiting', html`Calls of the tools in a policy’s <code>require_approval</code> wait here.`)
          : html`
            ${repeat(tasks.toReversed(), ({ id }) => id, (task) => this.#call(task))}
            ${nextCursor ? html`<p class="more muted">Older calls are shown as these are decided.</p>` : nothing}`))}
      </section>
      <section class="card" aria-label="Changed tools">
        <header><h2>Changed tools</h2></header>
        ${this.#tools.render((tools) => (tools.length === 0
          ? empty(Pin, 'No tool has changed', html`With <code>pin_tools</code>, a tool whose definition changes is held here.`)
          : repeat(tools, ({ workload, digest }) => `${workload} ${digest}`, (tool) => this.#tool(tool))))}
      </section>`;
  }

  protected override updated(): void {
    const count = this.#calls.value && this.#tools.value && this.#calls.value.tasks.length + this.#tools.value.length;
    if (count !== undefined && count !== this.#count) {
      this.#count = count;
      this.dispatchEvent(new Event('waiting-changed', { bubbles: true }));
    }
  }

  #call(task: Task) {
    const decide = async (verb: string, outcome: string, reason = '') => {
      await post(management + path`/approvals/${task.id}/${verb}` + query({ reason }));
      toast(`The call of ${task.toolName} is ${outcome}`);
      await this.#calls.refresh();
    };
    const deny = () => dialog({
      title: `Deny the call of ${task.toolName}?`,
      body: field('Reason', html`<input class="input" name="reason" maxlength="500">`, 'The caller is told this.'),
      action: 'Deny',
      danger: true,
      submit: (form) => decide('deny', 'denied', textIn(form, 'reason')),
    });
    return html`
      <article class="held stack">
        <div class="row wrap">
          <div class="who grow">
            <span class="tile warn">${icon(Hand)}</span>
            <div class="grow">
              <h3>${task.toolName}</h3><div class="muted small">${task.agent} · asked by ${task.caller} at ${moment(task.createdAt)}</div>
            </div>
          </div>
          ${button('Deny', deny, { icon: X })}${button('Approve', () => decide('approve', 'approved'), { icon: Check, look: 'primary' })}
        </div>
        <pre class="code" tabindex="0">${reviewable(task.arguments ?? {})}</pre>
      </article>`;
  }

  #tool({ workload, tool, change, digest, pinned, current }: HeldTool) {
    // With the digest, only the definition that is shown here is accepted.
    const accept = async () => {
      await post(management + path`/pins/${workload}/accept` + query({ tool, digest })).finally(() => this.#tools.refresh());
      toast(`${tool} is accepted`);
    };
    return html`
      <article class="held stack">
        <div class="row wrap">
          <div class="who grow">
            <span class="tile warn">${icon(FileDiff)}</span>
            <div class="grow">
              <h3 class="row">${tool}${badge(change === 'new' ? 'New' : 'Changed', 'warn')}</h3>
              <div class="muted small">${workload} · hidden from clients until you accept it</div>
            </div>
          </div>
          ${button('Accept', accept, { icon: Check, look: 'primary' })}
        </div>
        ${difference(pinned ? reviewable(pinned) : '', reviewable(current))}
      </article>`;
  }
}
