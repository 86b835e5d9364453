import { html, nothing } from 'lit';
import { customElement, query } from 'lit/decorators.js';
import { ListChecks } from 'lucide';
import { iconButton } from '../../../design/controls.ts';
import { LightElement } from '../../../design/element.ts';
import { messageOf } from '../../../design/errors.ts';
import { capital, count, moment } from '../../../design/format.ts';
import { empty, failure, loading, notice } from '../../../design/states.ts';
import '../../../design/virtual-list.ts';
import type { VirtualList } from '../../../design/virtual-list.ts';
import { listWorkloads } from '../../api/workloads.ts';
import { menu, named } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import { heading, to } from '../layout.ts';
import { progressView } from '../playground/result.ts';
import { TaskFeed, type TaskFilter } from './task-feed.ts';
import { orderFor, type Task, taskBadge, timeTaken, tones } from './task.ts';
import './tasks.css';

const rowHeight = 52;

@customElement('tasks-page')
export class TasksPage extends LightElement {
  @query('ui-virtual-list') private list?: VirtualList<Task>;

  readonly #workloads = new Remote(this, listWorkloads);
  #filter: TaskFilter = { agent: '', status: '', kind: '' };
  #feed?: TaskFeed;
  #following?: AbortController;

  override connectedCallback(): void {
    super.connectedCallback();
    this.#follow({});
  }

  override render() {
    const { agent, status, kind } = this.#filter;
    const { tasks, error, hasMore } = this.#feed ?? {};
    const names = named(this.#workloads.value?.map(({ name }) => name) ?? []);
    const states = Object.keys(tones).map((state): [string, string] => [state, capital(state)]);
    const kinds = Object.entries({ '': 'Tasks and calls', task: 'Tasks only', call: 'Calls only' });
    return html`
      ${heading('Tasks', 'Queued work and the history of calls, as it happens.')}
      <div class="toolbar">
        ${menu('Workload', [['', 'All workloads'], ...names], agent, (chosen) => this.#follow({ agent: chosen }))}
        ${menu('Status', [['', 'Any status'], ...states], status, (chosen) => this.#follow({ status: chosen }))}
        ${menu('Kind', kinds, kind, (chosen) => this.#follow({ kind: chosen }))}
        <span class="muted small number push">${tasks?.length ? `${count(tasks.length)}${hasMore ? '+' : ''} listed` : nothing}</span>
      </div>
      ${tasks && error ? notice('warn', `This may be out of date. ${messageOf(error)}`) : nothing}
      <section class="card" aria-label="Tasks">
        ${tasks ? this.#list(tasks) : error ? failure(error, () => this.#follow({})) : loading()}
      </section>`;
  }

  /** Rows that arrive above must not move those that the user has scrolled to. */
  protected override willUpdate(): void {
    const { list } = this;
    const tasks = this.#feed?.tasks;
    if (list && list.scrollTop > 0 && tasks && tasks !== list.items) {
      const before = Math.floor(list.scrollTop / rowHeight);
      const now = tasks.findIndex(({ id }) => id === list.items[before]?.id);
      if (now >= 0 && now !== before) {
        void this.updateComplete.then(() => list.updateComplete).then(() => list.scrollTop += (now - before) * rowHeight);
      }
    }
  }

  #list(tasks: Task[]) {
    if (tasks.length === 0) {
      return Object.values(this.#filter).some(Boolean)
        ? empty(ListChecks, 'No task matches', 'One that does will show here at once.')
        : empty(ListChecks, 'No tasks yet', 'Every tool call is listed here.', html`
          <a class="button" href=${to('playground')}>Call a tool</a>`);
    }

    return html`
      <div class="task head" aria-hidden="true">
        <span>Tool</span><span>Status</span><span>Progress</span><span>Created</span><span>Took</span><span></span>
      </div>
      <ui-virtual-list label="Tasks" row-height=${rowHeight} .items=${tasks} .row=${row} .key=${idOf}
        @near-end=${() => this.#feed?.loadMore()}></ui-virtual-list>`;
  }

  #follow(change: Partial<TaskFilter>): void {
    this.#following?.abort();
    this.#following = new AbortController();
    this.#filter = { ...this.#filter, ...change };
    this.#feed = new TaskFeed(this.#filter, AbortSignal.any([this.signal, this.#following.signal]), () => this.requestUpdate());
    this.requestUpdate();
  }
}

const idOf = ({ id }: Task) => id;

function row(task: Task) {
  const order = orderFor(task);
  return html`
    <div class="task">
      <a href=${to('tasks', task.id)}>
        <div class="name truncate">${task.toolName}</div>
        <div class="muted small truncate">${task.agent} · ${task.kind} by ${task.caller}</div>
      </a>
      <span>${taskBadge(task)}</span>
      <span class="small muted truncate">${task.status === 'running' ? progressView(task.progress) : task.error}</span>
      <span class="muted number">${moment(task.createdAt)}</span>
      <span class="muted number">${timeTaken(task)}</span>
      <span>${order ? iconButton(`${order.label} ${task.toolName}`, order.icon, order.run) : nothing}</span>
    </div>`;
}
