import { html, nothing } from 'lit';
import { customElement } from 'lit/decorators.js';
import { AppWindow } from 'lucide';
import { get, management, post } from '../../../client/http.ts';
import { badge, button } from '../../../design/controls.ts';
import { dialog } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { icon } from '../../../design/icon.ts';
import { toast } from '../../../design/toast.ts';
import { type Group, listGroups } from '../../api/workloads.ts';
import { Remote } from '../../shared/remote.ts';
import { columns } from '../layout.ts';

interface Client {
  client_type: string;
  installed: boolean;
}

@customElement('clients-view')
export class ClientsView extends LightElement {
  readonly #all = new Remote(this, (signal) =>
    Promise.all([get<{ clients: Client[] }>(`${management}/discovery/clients`, signal), listGroups(signal)]));

  override render() {
    return html`
      <section class="card" aria-label="Clients">
        <header><p class="muted">Ploinky keeps an entry for each workload in a registered client’s own configuration file.</p></header>
        ${this.#all.render(([{ clients }, groups]) => html`
          <table class="table">${columns('Client')}<tbody>${clients.map((client) => this.#row(client, groups))}</tbody></table>`)}
      </section>`;
  }

  #row({ client_type: name, installed }: Client, groups: Group[]) {
    const joined = groups.filter((group) => group.registered_clients.includes(name)).map((group) => group.name);
    const isRegistered = joined.length > 0;
    return html`
      <tr>
        <td class="main">
          <div class="who">
            <span class="tile ${isRegistered ? 'info' : ''}">${icon(AppWindow)}</span>
            <div class="grow">
              <div class="row"><span class="name truncate">${name}</span>${isRegistered ? badge('Registered', 'ok') : nothing}</div>
              <div class="muted small truncate">
                ${isRegistered ? `Told of ${joined.join(', ')}` : installed ? 'Installed' : 'Not found on this machine'}
              </div>
            </div>
          </div>
        </td>
        <td class="actions">
          <div>${button(isRegistered ? 'Change' : 'Register', () => this.#choose(name, joined, groups), { look: 'small' })}</div>
        </td>
      </tr>`;
  }

  #choose(name: string, joined: string[], groups: Group[]): Promise<boolean> {
    const ticked = joined.length > 0 ? joined : ['default'];
    const change = (verb: string, which: string[]) =>
      which.length > 0 && post(`${management}/clients/${verb}`, { names: [name], groups: which });
    return dialog({
      title: `Register ${name}`,
      action: 'Save',
      body: html`
        <p class="muted">It is told of the workloads in these groups. With none, Ploinky’s entries leave its file.</p>
        ${groups.map((group) => html`
          <label class="row">
            <input type="checkbox" name="group" value=${group.name} ?checked=${ticked.includes(group.name)}>${group.name}
          </label>`)}`,
      submit: async (form) => {
        const wanted = form.getAll('group').map(String);
        await change('register', wanted.filter((group) => !joined.includes(group)));
        await change('unregister', joined.filter((group) => !wanted.includes(group)));
        toast(`${name} is ${wanted.length > 0 ? 'registered' : 'unregistered'}`);
        await this.#all.refresh();
      },
    });
  }
}
