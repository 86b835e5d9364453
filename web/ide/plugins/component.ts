import { html, render } from 'lit';
import { notice } from '../../design/states.ts';
import { turns } from '../shell/turns.ts';
import { prepareActions, type Presenter } from './actions.ts';
import { report } from './reports.ts';
import { fill } from './template.ts';

export type PresenterClass = new (element: HTMLElement, invalidate: AssistOS.Invalidate, props: object) => Presenter;

export interface Definition {
  template: string;
  Presenter?: PresenterClass;
}

/** A plugin's element, with WebSkel's lifecycle. Whatever its presenter throws is shown in its place. */
export abstract class Component extends HTMLElement {
  protected abstract readonly definition: Definition;

  webSkelPresenter?: Presenter;
  /** From `UI.createElement`. It may be set before the tag is defined. */
  declare props?: object;

  #life = new AbortController();

  connectedCallback(): void {
    const { Presenter } = this.definition;
    const [{ signal }, inTurn] = [this.#life = new AbortController(), turns()];

    // A turn starts no sooner than the constructor has returned.
    const invalidate: AssistOS.Invalidate = (loader) =>
      inTurn(() => this.#render(loader, signal)).catch((error: unknown) => this.#fail(error, signal));
    try {
      if (Presenter) {
        this.webSkelPresenter = new Presenter(this, invalidate, this.props ?? {});
      } else {
        void invalidate();
      }
    } catch (error) {
      this.#fail(error, signal);
      this.#life.abort();
    }
  }

  async disconnectedCallback(): Promise<void> {
    this.#life.abort();
    try {
      await this.webSkelPresenter?.afterUnload?.();
    } catch (error) {
      report(this.localName, error);
    }
  }

  async #render(loader: (() => unknown) | undefined, signal: AbortSignal): Promise<void> {
    await loader?.();
    const presenter = signal.aborted ? undefined : this.webSkelPresenter;
    await presenter?.beforeRender?.();
    if (signal.aborted) {
      return;
    }

    const focused = this.contains(document.activeElement) ? document.activeElement?.getAttribute('data-local-action') : undefined;
    this.innerHTML = fill(this.definition.template, presenter, this);
    prepareActions(this, presenter);
    this.querySelector<HTMLElement>(focused ? `[data-local-action="${CSS.escape(focused)}"]` : '[autofocus]')?.focus();
    await presenter?.afterRender?.();
  }

  #fail(error: unknown, signal: AbortSignal): void {
    if (!signal.aborted) {
      const shown = Object.assign(document.createElement('div'), { className: 'modal-body' });
      const close = this.closest('dialog') ? 'closeModal' : 'closePlugin';
      render(html`
        ${notice('danger', report(this.localName, error))}
        <div><button type="button" class="button" data-local-action=${close} aria-keyshortcuts="Escape">Close</button></div>`, shown);
      this.replaceChildren(shown);
    }
  }
}
