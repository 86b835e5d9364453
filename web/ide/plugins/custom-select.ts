import { html } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { styleMap } from 'lit/directives/style-map.js';
import { LightElement } from '../../design/element.ts';
import { textOf } from '../../design/format.ts';
import { asList } from '../documents/part.ts';

/** The list that plugins expect of their host, as a native one. */
@customElement('custom-select')
export class CustomSelect extends LightElement {
  @state() props?: { options?: unknown };
  @state() private chosen?: string;

  override render() {
    const { name, width, selected } = this.dataset;
    const options = asList(this.props?.options).map((option) => ({ label: textOf(option.name), value: textOf(option.value) }));
    const chosen = options.find(({ value }) => value === (this.chosen ?? selected)) ?? options[0];
    return html`
      <select class="input" name=${name ?? ''} aria-label=${name ?? 'Choice'} style=${styleMap({ width: width && `${parseInt(width)}px` })}
        @change=${this.#onChange}>${options.map((option) => html`
        <option class="option" value=${option.value} data-value=${option.value} data-selected=${option === chosen}
          .selected=${option === chosen}>${option.label}</option>`)}
      </select>`;
  }

  async #onChange(event: Event): Promise<void> {
    event.stopPropagation();
    const value = this.chosen = (event.target as HTMLSelectElement).value;
    await this.updateComplete;
    this.dispatchEvent(Object.assign(new Event('change', { bubbles: true }), { value }));
  }
}
