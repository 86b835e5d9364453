import { html } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { styleMap } from 'lit/directives/style-map.js';
import { LightElement } from './element.ts';

const spareRows = 8;

/**
 * A scrolling list of any length that draws only the rows in view. Rows have one height, and the list needs a height from CSS.
 * It raises `near-end` when its last rows are drawn, which is the time to load more.
 */
@customElement('ui-virtual-list')
export class VirtualList<Item = unknown> extends LightElement {
  @property({ attribute: false }) items: readonly Item[] = [];
  @property({ attribute: false }) row: (item: Item, index: number) => unknown = String;
  /** What makes a row the same one when items are added above it. */
  @property({ attribute: false }) key: (item: Item, index: number) => unknown = (_, index) => index;
  @property({ type: Number, attribute: 'row-height' }) rowHeight = 40;
  @property() label = '';
  /** For rows that have roles of their own, such as `option` in a `listbox`. */
  @property({ attribute: 'list-role' }) listRole = 'list';

  #first = 0;
  #last = 0;

  override connectedCallback(): void {
    super.connectedCallback();
    const resizes = new ResizeObserver(() => this.#follow());
    resizes.observe(this);
    this.signal.addEventListener('abort', () => resizes.disconnect());
    this.addEventListener('scroll', () => this.#follow(), { passive: true, signal: this.signal });
  }

  /** Scrolls no further than is needed to show a row. */
  reveal(index: number): void {
    this.scrollTop = Math.min(index * this.rowHeight, Math.max(this.scrollTop, (index + 1) * this.rowHeight - this.clientHeight));
    this.#follow();
  }

  override render() {
    const { items, rowHeight } = this;
    const first = this.#first;
    const role = this.listRole === 'list' ? 'listitem' : 'none';
    return html`
      <div role=${this.listRole} aria-label=${this.label} style=${styleMap({ height: `${items.length * rowHeight}px` })}>
        ${repeat(items.slice(first, this.#last), (item, at) => this.key(item, first + at), (item, at) => html`
          <div role=${role} style=${styleMap({ top: `${(first + at) * rowHeight}px`, height: `${rowHeight}px` })}>
            ${this.row(item, first + at)}
          </div>`)}
      </div>`;
  }

  protected override updated(): void {
    if (this.items.length > 0 && this.#last >= this.items.length) {
      this.dispatchEvent(new Event('near-end'));
    }
  }

  #follow(): void {
    const first = Math.max(0, Math.floor(this.scrollTop / this.rowHeight) - spareRows);
    const last = Math.ceil((this.scrollTop + this.clientHeight) / this.rowHeight) + spareRows;
    if (first !== this.#first || last !== this.#last) {
      [this.#first, this.#last] = [first, last];
      this.requestUpdate();
    }
  }
}
