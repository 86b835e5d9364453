import { get, query, send } from '../../../client/http.ts';
import { eventsOf, follow, pause } from '../../../client/streams.ts';
import type { Task } from './task.ts';

export interface TaskFilter {
  agent: string;
  status: string;
  kind: string;
}

const firstPage = 200;
const laterPages = 1000;

/** A page that is left open on a busy Router starts again from the newest, rather than grow for ever. */
const mostArrivals = 50_000;

/** The tasks that fit a filter, newest first: pages of the list, kept current by the stream of changes. */
export class TaskFeed {
  tasks?: Task[];
  error?: unknown;

  #cursor: string | null = null;
  #isLoading = false;
  #byId = new Map<string, Task>();

  constructor(private readonly filter: TaskFilter, private readonly signal: AbortSignal, private readonly changed: () => void) {
    void follow(signal, (attempt) => this.#read(attempt), (error) => this.#fail(error));
  }

  get hasMore(): boolean {
    return this.#cursor !== null;
  }

  async loadMore(): Promise<void> {
    if (this.hasMore && !this.#isLoading && !this.error) {
      this.#isLoading = true;
      await this.#load(this.#cursor, laterPages, this.signal).catch((error: unknown) => this.#fail(error));
      this.#isLoading = false;
    }
  }

  /** The list is asked for only once the stream has begun, so no change falls between the two. */
  async #read(signal: AbortSignal): Promise<void> {
    // The stream is not filtered by status, since a task that no longer fits must leave the list.
    const stream = await send(`/tasks/events${query({ ...this.filter, status: '' })}`, { signal });
    let arrivals: number | undefined;
    for await (const changes of eventsOf<Task>(stream)) {
      if (arrivals === undefined) {
        await this.#load(null, Math.min(laterPages, Math.max(firstPage, this.tasks?.length ?? 0)), signal);
      }

      arrivals = (arrivals ?? 0) + this.#apply(changes);
      if (arrivals > mostArrivals) {
        return;
      }

      await pause(100);
    }
  }

  async #load(cursor: string | null, limit: number, signal: AbortSignal): Promise<void> {
    const page = await get<{ tasks: Task[]; nextCursor: string | null }>(`/tasks${query({ ...this.filter, cursor, limit })}`, signal);
    if (cursor === null || cursor === this.#cursor) {
      const known = cursor === null ? [] : this.tasks ?? [];
      this.#cursor = page.nextCursor;
      this.#show([...known, ...page.tasks.filter(({ id }) => cursor === null || !this.#byId.has(id))]);
    }
  }

  /** Gives how many tasks are new to the list. One that is older than the last page is left for its own page to bring. */
  #apply(changes: Task[]): number {
    const time = (text: string | undefined) => Date.parse(text ?? '') || 0;
    const oldest = this.hasMore ? time(this.tasks?.at(-1)?.createdAt) : 0;
    const latest = new Map(changes.filter((task) => time(task.updatedAt) >= time(this.#byId.get(task.id)?.updatedAt))
      .map((task) => [task.id, task]));
    const fresh = [...latest.values()].filter((task) => !this.#byId.has(task.id) && time(task.createdAt) >= oldest)
      .sort((one, other) => time(one.createdAt) - time(other.createdAt)).reverse();
    if (latest.size > 0 || this.error) {
      const all = [...fresh, ...this.tasks?.map((task) => latest.get(task.id) ?? task) ?? []];
      this.#show(all.filter(({ status }) => status === (this.filter.status || status)));
    }

    return fresh.length;
  }

  #show(tasks: Task[]): void {
    [this.tasks, this.error, this.#byId] = [tasks, undefined, new Map(tasks.map((task) => [task.id, task]))];
    this.changed();
  }

  #fail(error: unknown): void {
    this.error = error;
    this.changed();
  }
}
