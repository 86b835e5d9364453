import { html, nothing } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { LightElement } from '../../../design/element.ts';
import { moment, pretty } from '../../../design/format.ts';
import { backLink, code, facts, heading, to } from '../layout.ts';
import './task-outcome.ts';
import { type Task, timeTaken } from './task.ts';

@customElement('task-page')
export class TaskPage extends LightElement {
  @property() task = '';

  @state() private latest?: Task;

  override render() {
    const task = this.latest?.id === this.task ? this.latest : undefined;
    const changed = ({ detail }: CustomEvent<Task | undefined>) => this.latest = detail;
    return html`
      ${backLink('Tasks', 'tasks')}
      ${heading(task?.toolName ?? 'Task', html`<span class="mono">${this.task}</span>`)}
      ${!task ? nothing : html`
        <section class="card padded" aria-label="Details">
          ${facts({
            Workload: html`<a href=${to('workloads', task.agent)}>${task.agent}</a>`,
            Kind: task.kind === 'task' ? 'Queued task' : 'Ordinary call',
            Caller: task.caller,
            Created: moment(task.createdAt),
            Took: timeTaken(task),
            Attempts: task.attempts,
          })}
        </section>`}
      ${keyed(this.task, html`<task-outcome .task=${this.task} @task-changed=${changed}></task-outcome>`)}
      ${!task?.arguments ? nothing : html`
        <section class="card" aria-label="Arguments">
          <header><h2>Arguments</h2></header><div class="stack">${code(pretty(task.arguments))}</div>
        </section>`}`;
  }
}
