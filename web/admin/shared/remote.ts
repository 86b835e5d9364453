import { html, nothing, type ReactiveController, type ReactiveControllerHost } from 'lit';
import { whenVisible } from '../../client/streams.ts';
import { messageOf } from '../../design/errors.ts';
import { failure, loading, notice } from '../../design/states.ts';

/** Something that an element loads from the Router, once or again and again, with its loading and error states. */
export class Remote<T> implements ReactiveController {
  value?: T;
  error?: unknown;

  #attempt?: AbortController;
  #timer?: number;
  #isConnected = false;

  /** @param every The milliseconds between one answer and the next request, while the tab is visible. */
  constructor(
    private readonly host: ReactiveControllerHost,
    private readonly load: (signal: AbortSignal) => Promise<T>,
    private readonly every?: number,
  ) {
    host.addController(this);
  }

  hostConnected(): void {
    this.#isConnected = true;
    void this.refresh();
  }

  hostDisconnected(): void {
    this.#isConnected = false;
    this.#stop();
  }

  /** Loads it now, and shows the old value meanwhile. An answer that is still on its way is dropped. */
  async refresh(): Promise<void> {
    this.#stop();
    if (!this.#isConnected) {
      return;
    }

    const { signal } = this.#attempt = new AbortController();
    const [outcome] = await Promise.allSettled([this.load(signal)]);
    if (!signal.aborted) {
      [this.value, this.error] = outcome.status === 'fulfilled' ? [outcome.value, undefined] : [this.value, outcome.reason];
      this.host.requestUpdate();
      if (this.every) {
        this.#timer = window.setTimeout(() => whenVisible().then(() => (signal.aborted ? undefined : this.refresh())), this.every);
      }
    }
  }

  /** For when the old value is of something else. */
  reload(): Promise<void> {
    this.value = this.error = undefined;
    this.host.requestUpdate();
    return this.refresh();
  }

  render(view: (value: T) => unknown): unknown {
    if (this.value === undefined) {
      return this.error ? failure(this.error, () => this.reload()) : loading();
    }

    return html`${this.error ? notice('warn', `This may be out of date. ${messageOf(this.error)}`) : nothing}${view(this.value)}`;
  }

  #stop(): void {
    this.#attempt?.abort();
    clearTimeout(this.#timer);
  }
}
