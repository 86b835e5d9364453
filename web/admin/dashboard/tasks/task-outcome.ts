import { html, nothing } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { ApiError, send } from '../../../client/http.ts';
import { eventsOf, follow } from '../../../client/streams.ts';
import { button } from '../../../design/controls.ts';
import { LightElement } from '../../../design/element.ts';
import { messageOf } from '../../../design/errors.ts';
import { failure, loading, notice } from '../../../design/states.ts';
import { to } from '../layout.ts';
import { progressView, resultView } from '../playground/result.ts';
import { hasEnded, orderFor, type Task, taskBadge, urlOf } from './task.ts';

/** A task's progress and then its result, live. It raises `task-changed` with the task each time. */
@customElement('task-outcome')
export class TaskOutcome extends LightElement {
  @property() task = '';
  /** Whether to link to the task's own page. */
  @property({ type: Boolean }) linked = false;

  @state() private latest?: Task;
  @state() private error?: unknown;

  #following?: AbortController;

  override connectedCallback(): void {
    super.connectedCallback();
    this.#follow();
  }

  override render() {
    const task = this.latest;
    const order = task && orderFor(task);
    return html`
      <section class="card" aria-label="Result">
        ${!task ? (this.error ? failure(this.error) : loading()) : html`
          <header>
            <h2>Result</h2>
            <span class="grow row">${taskBadge(task)}</span>
            ${this.linked ? html`<a class="button quiet small" href=${to('tasks', task.id)}>Open the task</a>` : nothing}
            ${order ? button(order.label, () => order.run().then(() => this.#follow()), { icon: order.icon, look: 'small' }) : nothing}
          </header>
          <div class="stack">${this.error ? notice('warn', messageOf(this.error)) : nothing}${outcomeOf(task)}</div>`}
      </section>`;
  }

  #follow(): void {
    this.#following?.abort();
    const following = this.#following = new AbortController();
    const read = async (signal: AbortSignal) => {
      for await (const changes of eventsOf<Task>(await send(`${urlOf(this.task)}/events`, { signal }))) {
        [this.latest, this.error] = [changes.at(-1) ?? this.latest, undefined];
        this.dispatchEvent(new CustomEvent('task-changed', { detail: this.latest }));
      }

      return this.latest && hasEnded(this.latest);
    };
    void follow(AbortSignal.any([this.signal, following.signal]), read, (error) => {
      this.error = error;
      if (error instanceof ApiError && error.status === 404) {
        following.abort();
      }
    });
  }
}

function outcomeOf(task: Task): unknown {
  switch (task.status) {
    case 'held':
      return html`<p class="muted">It waits for <a href=${to('approvals')}>approval</a>.</p>`;
    case 'pending':
      return html`<p class="muted">It waits for its turn, or for ${task.agent} to run.</p>`;
    case 'running':
      return progressView(task.progress);
    default:
      return task.result ? resultView(task.result)
        : task.error ? notice(task.status === 'failed' ? 'danger' : 'neutral', task.error)
          : html`<p class="muted">No result was kept.</p>`;
  }
}
