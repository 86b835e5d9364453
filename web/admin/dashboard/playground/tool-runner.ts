import { html, nothing } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { Braces, Copy, ListPlus, Play } from 'lucide';
import { post } from '../../../client/http.ts';
import { callBody, endpointOf, type Progress, request, taskBody, type Tool, type ToolResult } from '../../../client/mcp.ts';
import { badge, button, field } from '../../../design/controls.ts';
import { LightElement } from '../../../design/element.ts';
import { messageOf } from '../../../design/errors.ts';
import { duration, pretty, textOf } from '../../../design/format.ts';
import { icon } from '../../../design/icon.ts';
import { notice } from '../../../design/states.ts';
import { getWorkspace } from '../../api/workloads.ts';
import { copy, statusBadge } from '../../shared/parts.ts';
import { code } from '../layout.ts';
import '../tasks/task-outcome.ts';
import { fieldFor } from './fields.ts';
import { progressView, resultView } from './result.ts';
import { argumentsOf, checkedJson, parametersOf } from './schema.ts';

type Run =
  | { state: 'running'; progress?: Progress; cancel: AbortController }
  | { state: 'answered'; result: ToolResult; milliseconds: number }
  | { state: 'queued'; task: string }
  | { state: 'refused'; error: unknown };

/** One tool's form, and what came of its last run. */
@customElement('tool-runner')
export class ToolRunner extends LightElement {
  @property() workload = '';
  @property({ attribute: false }) tool!: Tool;

  @state() private run?: Run;
  /** What the JSON editor opened with, while it is open. */
  @state() private json?: string;
  @query('form') private form!: HTMLFormElement;

  override render() {
    const { name, title, description, annotations, inputSchema } = this.tool;
    const [parameters, isJson] = [parametersOf(inputSchema), this.json !== undefined];
    return html`
      <form class="card" @submit=${this.#submit} @keydown=${this.#pressed}>
        <header>
          <h2 class="truncate">${textOf(title) || name}</h2>
          ${annotations?.readOnlyHint ? badge('Reads only', 'ok') : nothing}
          ${!annotations?.readOnlyHint && annotations?.destructiveHint ? badge('Destructive', 'danger') : nothing}
          <button type="button" class="button quiet small push" aria-pressed=${isJson} @click=${this.#toggleJson}>
            ${icon(Braces)}JSON
          </button>
        </header>
        <div class="stack">
          ${description ? html`<p class="description">${textOf(description)}</p>` : nothing}
          <fieldset class="stack bare" ?hidden=${isJson} ?disabled=${isJson}>
            ${parameters.length > 0 ? parameters.map((one) => fieldFor(one)) : html`<p class="muted">It takes no arguments.</p>`}
          </fieldset>
          ${isJson ? field('Arguments', html`
            <textarea class="input mono" name="json" rows="6" spellcheck="false" .value=${this.json ?? ''}></textarea>`) : nothing}
          <div class="row wrap">
            <button class="button primary" ?disabled=${this.run?.state === 'running'}>${icon(Play)}Run</button>
            ${button('Run as a task', () => this.#attempt((json) => this.#queue(json)), { icon: ListPlus })}
            ${button('Copy as curl', () => this.#attempt((json) => this.#copy(json)), { icon: Copy, look: 'quiet' })}
          </div>
        </div>
      </form>
      <div aria-live="polite">${this.run ? this.#outcome(this.run) : nothing}</div>`;
  }

  #outcome(run: Run) {
    const card = (head: unknown, body: unknown) => html`
      <section class="card" aria-label="Result"><header><h2>Result</h2>${head}</header><div class="stack">${body}</div></section>`;
    switch (run.state) {
      case 'running':
        return card(button('Cancel', () => run.cancel.abort(), { look: 'small push' }), progressView(run.progress));
      case 'answered':
        return card(html`
          ${run.result.isError ? statusBadge('failed', 'danger') : statusBadge('completed', 'ok')}
          <span class="muted small number push">${duration(run.milliseconds)}</span>`,
        html`${resultView(run.result)}<details><summary>The whole reply</summary>${code(pretty(run.result))}</details>`);
      case 'queued':
        return keyed(run.task, html`<task-outcome .task=${run.task} linked></task-outcome>`);
      case 'refused':
        return notice('danger', messageOf(run.error));
    }
  }

  #submit(event: Event): void {
    event.preventDefault();
    void this.#attempt((json) => this.#call(json));
  }

  #pressed(event: KeyboardEvent): void {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey) && this.run?.state !== 'running') {
      this.#submit(event);
    }
  }

  #toggleJson(): void {
    try {
      this.json = this.json === undefined ? this.#arguments() : undefined;
    } catch (error) {
      this.run = { state: 'refused', error };
    }
  }

  #arguments(): string {
    const form = new FormData(this.form);
    return this.json === undefined
      ? argumentsOf(parametersOf(this.tool.inputSchema), form)
      : checkedJson(String(form.get('json')).trim() || '{}', 'This');
  }

  async #attempt(action: (argumentsJson: string) => Promise<unknown>): Promise<void> {
    try {
      await (this.form.reportValidity() && action(this.#arguments()));
    } catch (error) {
      this.run = { state: 'refused', error };
    }
  }

  /** Leaving the page does not cancel the call: only the button does. */
  async #call(json: string): Promise<void> {
    const [cancel, started] = [new AbortController(), performance.now()];
    const show = (run: Run) => this.run = this.run?.state === 'running' && this.run.cancel === cancel ? run : this.run;
    this.run = { state: 'running', cancel };
    try {
      const progressed = (progress: Progress) => show({ state: 'running', progress, cancel });
      const result = await request<ToolResult>(this.workload, callBody(this.tool.name, json, true), cancel.signal, progressed);
      const task = result.metadata?.status ? result.metadata.taskId : undefined;
      show(task ? { state: 'queued', task } : { state: 'answered', result, milliseconds: performance.now() - started });
    } catch (error) {
      show({ state: 'refused', error: cancel.signal.aborted ? 'The call was cancelled.' : error });
    }
  }

  async #queue(json: string): Promise<void> {
    this.run = { state: 'queued', task: (await post<{ id: string }>('/tasks', taskBody(this.workload, this.tool.name, json))).id };
  }

  async #copy(json: string): Promise<void> {
    const quote = (word: string) => `'${word.replaceAll('\'', String.raw`'\''`)}'`;
    const login = (await getWorkspace()).auth === 'local' ? [] : ['-H "Authorization: Bearer $PLOINKY_TOKEN"'];
    const words = [`curl ${quote(location.origin + endpointOf(this.workload))}`, ...login, `-H ${quote('Content-Type: application/json')}`];
    await copy([...words, `-d ${quote(callBody(this.tool.name, json))}`].join(' \\\n  '), 'The command');
  }
}
