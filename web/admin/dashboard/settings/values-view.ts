import { html, nothing } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { KeyRound, Pencil, Plus, Trash2, Variable } from 'lucide';
import { get, management, post, put, remove } from '../../../client/http.ts';
import { button, field, iconButton } from '../../../design/controls.ts';
import { confirmDanger, dialog } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { icon, type IconNode } from '../../../design/icon.ts';
import { empty } from '../../../design/states.ts';
import { toast } from '../../../design/toast.ts';
import { Remote } from '../../shared/remote.ts';
import { columns, textIn } from '../layout.ts';

interface Named {
  name: string;
  alias_of?: string | null;
}

/** Values that go in and never come out. */
interface Store {
  noun: string;
  icon: IconNode;
  about: string;
  hint: string;
  url: string;
  list: (signal: AbortSignal) => Promise<Named[]>;
  add: (name: string, value: string) => Promise<unknown>;
}

const urlOf = ({ url }: Store, name: string) => `${url}/${encodeURIComponent(name)}`;

export const variables: Store = {
  noun: 'variable',
  icon: Variable,
  about: 'An agent gets those that its manifest names, and is made anew when one changes.',
  hint: '$OTHER makes it an alias of another variable.',
  url: `${management}/variables`,
  list: async (signal) => (await get<{ variables: Named[] }>(variables.url, signal)).variables,
  add: (name, value) => put(urlOf(variables, name), { value }),
};

export const secrets: Store = {
  noun: 'secret',
  icon: KeyRound,
  about: 'An MCP server gets those that its configuration names, and restarts when one changes.',
  hint: 'It cannot be read here again.',
  url: `${management}/secrets/default/keys`,
  list: async (signal) => (await get<{ keys: { key: string }[] }>(secrets.url, signal)).keys.map(({ key }) => ({ name: key })),
  add: (key, value) => post(secrets.url, { key, value }),
};

@customElement('values-view')
export class ValuesView extends LightElement {
  @property({ attribute: false }) store!: Store;

  readonly #values = new Remote(this, (signal) => this.store.list(signal));

  override render() {
    const { noun, about, icon: shape } = this.store;
    return html`
      <section class="card" aria-label="${noun}s">
        <header><p class="muted grow">${about}</p>${button(`Add a ${noun}`, () => this.#edit(), { icon: Plus, look: 'primary' })}</header>
        ${this.#values.render((all) => (all.length === 0 ? empty(shape, `No ${noun}s yet`, 'A value is never shown again.') : html`
          <table class="table">
            ${columns('Name', 'Value')}<tbody>${repeat(all, ({ name }) => name, (one) => this.#row(one))}</tbody>
          </table>`))}
      </section>`;
  }

  #row({ name, alias_of: target }: Named) {
    const removal = () => remove(urlOf(this.store, name)).then(() => this.#values.refresh());
    const ask = () => confirmDanger(`Delete ${name}?`, 'A workload that needs it will no longer start.', 'Delete', removal);
    return html`
      <tr>
        <td class="main"><div class="who"><span class="tile">${icon(this.store.icon)}</span><code class="truncate">${name}</code></div></td>
        <td class="muted">${target ? html`<code>$${target}</code>` : html`<span role="img" aria-label="Hidden">••••••••</span>`}</td>
        <td class="actions">
          <div>${iconButton(`Change ${name}`, Pencil, () => this.#edit(name))}${iconButton(`Delete ${name}`, Trash2, ask)}</div>
        </td>
      </tr>`;
  }

  #edit(existing?: string): Promise<boolean> {
    const { store } = this;
    return dialog({
      title: existing ? `Change ${existing}` : `Add a ${store.noun}`,
      action: 'Save',
      body: html`
        ${existing ? nothing : field('Name', html`<input class="input mono" name="name" autocomplete="off" required>`)}
        ${field('Value', html`<input class="input mono" name="value" type="password" autocomplete="new-password" required>`, store.hint)}`,
      submit: async (form) => {
        const [name, value] = [existing ?? textIn(form, 'name').trim(), textIn(form, 'value')];
        if (!existing && (await store.list(this.signal)).some((other) => other.name === name)) {
          throw new Error(`There is already a ${store.noun} named ${name}. Change that one, or choose another name.`);
        }

        await (existing ? put(urlOf(store, name), { value }) : store.add(name, value));
        toast(`${name} is saved`);
        await this.#values.refresh();
      },
    });
  }
}
