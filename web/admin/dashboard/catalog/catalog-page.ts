import { html } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { LightElement } from '../../../design/element.ts';
import { tabs } from '../../../design/tabs.ts';
import { go, heading } from '../layout.ts';
import './registry-view.ts';
import './repos-view.ts';
import './catalog.css';

@customElement('catalog-page')
export class CatalogPage extends LightElement {
  @property() tab?: string;

  override render() {
    const tab = this.tab === 'agents' ? 'agents' : 'servers';
    return html`
      ${heading('Catalog', 'MCP servers from your registries, and agents from your repos.')}
      ${tabs('Catalog', { servers: 'MCP servers', agents: 'Agents' }, tab, (chosen) => go('catalog', chosen))}
      ${tab === 'agents' ? html`<repos-view class="stack"></repos-view>` : html`<registry-view class="stack"></registry-view>`}`;
  }
}
