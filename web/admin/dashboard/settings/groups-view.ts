import { html, nothing } from 'lit';
import { customElement } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { Layers, Play, Plus, Square, Trash2 } from 'lucide';
import { management, path, post, remove } from '../../../client/http.ts';
import { button, field, iconButton } from '../../../design/controls.ts';
import { confirmDanger, dialog } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { none } from '../../../design/format.ts';
import { icon } from '../../../design/icon.ts';
import { toast } from '../../../design/toast.ts';
import { type Group, listGroups, listWorkloads, type Workload } from '../../api/workloads.ts';
import { Remote } from '../../shared/remote.ts';
import { columns, textIn } from '../layout.ts';

@customElement('groups-view')
export class GroupsView extends LightElement {
  readonly #all = new Remote(this, (signal) => Promise.all([listGroups(signal), listWorkloads(signal)]), 2000);

  override render() {
    return html`
      <section class="card" aria-label="Groups">
        <header>
          <p class="muted grow">A group’s workloads start and stop together, and a client is told of those in its groups.</p>
          ${button('Add a group', () => this.#add(), { icon: Plus, look: 'primary' })}
        </header>
        ${this.#all.render(([groups, workloads]) => html`
          <table class="table folds">
            ${columns('Group', 'Running', 'Clients')}
            <tbody>${repeat(groups, ({ name }) => name, (group) => this.#row(group, workloads))}</tbody>
          </table>`)}
      </section>`;
  }

  #row({ name, registered_clients: clients }: Group, workloads: Workload[]) {
    const members = workloads.filter(({ group, isolation }) => group === name && isolation !== 'built in');
    const options = { disabled: members.length === 0 };
    const order = async (verb: string, doing: string) => {
      await post(`${management}/workloads/${verb}`, { group: name });
      toast(`The workloads of ${name} are ${doing}`);
    };
    const removal = () => remove(management + path`/groups/${name}`).then(() => this.#all.refresh());
    const ask = () => confirmDanger(`Remove the group ${name}?`, 'Its servers move to the default group.', 'Remove', removal);
    return html`
      <tr>
        <td class="main">
          <div class="who">
            <span class="tile">${icon(Layers)}</span>
            <div class="grow">
              <div class="name truncate">${name}</div>
              <div class="muted small truncate">${members.map((member) => member.name).join(', ') || 'No workloads'}</div>
            </div>
          </div>
        </td>
        <td class="number" data-label="Running">${members.filter(({ status }) => status === 'running').length} of ${members.length}</td>
        <td data-label="Clients">${clients.join(', ') || none}</td>
        <td class="actions">
          <div>
            ${name === 'default' ? nothing : iconButton(`Remove ${name}`, Trash2, ask)}
            ${iconButton(`Start ${name}`, Play, () => order('start', 'starting'), options)}
            ${iconButton(`Stop ${name}`, Square, () => order('stop', 'stopping'), options)}
          </div>
        </td>
      </tr>`;
  }

  #add(): Promise<boolean> {
    return dialog({
      title: 'Add a group',
      action: 'Add',
      body: field('Name', html`<input class="input" name="name" required>`, 'A server joins a group when you run it.'),
      submit: (form) => post(`${management}/groups`, { name: textIn(form, 'name').trim() }).then(() => this.#all.refresh()),
    });
  }
}
