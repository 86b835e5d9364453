import { html } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { LightElement } from '../../../design/element.ts';
import { tabs } from '../../../design/tabs.ts';
import { go, heading } from '../layout.ts';
import './clients-view.ts';
import './groups-view.ts';
import { secrets, variables } from './values-view.ts';

const titles = { variables: 'Variables', secrets: 'Secrets', groups: 'Groups', clients: 'Clients' };
const views = {
  variables: html`<values-view .store=${variables}></values-view>`,
  secrets: html`<values-view .store=${secrets}></values-view>`,
  groups: html`<groups-view></groups-view>`,
  clients: html`<clients-view></clients-view>`,
};

@customElement('settings-page')
export class SettingsPage extends LightElement {
  @property() tab?: string;

  override render() {
    const tab = Object.hasOwn(titles, this.tab ?? '') ? this.tab as keyof typeof titles : 'variables';
    return html`
      ${heading('Settings', 'What workloads are given, and who is told of them.')}
      ${tabs('Settings', titles, tab, (chosen) => go('settings', chosen))}
      ${keyed(tab, views[tab])}`;
  }
}
