import { LitElement } from 'lit';

/** A Lit element with no shadow root, so that the design's styles, labels and forms reach into it. */
export class LightElement extends LitElement {
  #life = new AbortController();

  /** Aborted when the element leaves the page. Give it to whatever the element starts. */
  protected get signal(): AbortSignal {
    return this.#life.signal;
  }

  override connectedCallback(): void {
    if (this.#life.signal.aborted) {
      this.#life = new AbortController();
    }

    super.connectedCallback();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#life.abort();
  }

  protected override createRenderRoot(): HTMLElement {
    return this;
  }
}
