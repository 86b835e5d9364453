import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { Globe, Library, Play, Plug, SearchX, Trash2 } from 'lucide';
import { get, management, path, put, query, remove } from '../../../client/http.ts';
import { badge, button, field, iconButton, searchField } from '../../../design/controls.ts';
import { confirmDanger, dialog } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { plural, textOf } from '../../../design/format.ts';
import { icon } from '../../../design/icon.ts';
import { empty, notice } from '../../../design/states.ts';
import { toast } from '../../../design/toast.ts';
import { menu } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import { textIn } from '../layout.ts';
import { type Entry, runCustom, runEntry } from './run-server.ts';

interface Registry {
  name: string;
  server_count: number;
  error: string | null;
}

const pageSize = 60;
const urlOf = (registry: string) => management + path`/registry/${registry}`;

@customElement('registry-view')
export class RegistryView extends LightElement {
  @state() private shown = pageSize;

  #registry = '';
  #search = '';

  readonly #listing = new Remote(this, async (signal) => {
    const { registries } = await get<{ registries: Registry[] }>(`${management}/registry`, signal);
    const registry = registries.find(({ name }) => name === this.#registry) ?? registries[0];
    const found = registry && await get<{ servers: Entry[]; remote_servers: Entry[] }>(
      `${urlOf(registry.name)}/servers${query({ search: this.#search.trim() })}`, signal);
    return { registries, registry, entries: [...found?.servers ?? [], ...found?.remote_servers ?? []] };
  });

  override render() {
    const { registries = [], registry } = this.#listing.value ?? {};
    const options = registries.map(({ name, server_count: size }): [string, string] => [name, `${name} (${size})`]);
    return html`
      <div class="toolbar">
        ${searchField('Search servers', this.#search, (text) => this.#show(this.#registry, text))}
        ${registry && registries.length > 1 ? html`
          ${menu('Registry', options, registry.name, (name) => this.#show(name, this.#search))}
          ${iconButton('Remove this registry', Trash2, () => this.#remove(registry.name))}` : nothing}
        ${button('Add a registry', () => this.#add(), { icon: Library, look: 'push' })}
        ${button('Run another server', runCustom, { icon: Play })}
      </div>
      ${registry?.error ? notice('warn', registry.error) : nothing}
      ${this.#listing.render(({ entries }) => (entries.length === 0
        ? empty(SearchX, 'No server matches', 'Try other words, add a registry, or run a server from its image, package or URL.')
        : html`
          <ul class="shelf">${entries.slice(0, this.shown).map((entry) => card(entry, registry?.name ?? ''))}</ul>
          ${entries.length > this.shown ? button(`Show more of ${entries.length}`, () => this.shown += pageSize) : nothing}`))}`;
  }

  #show(registry: string, search: string): Promise<void> {
    [this.#registry, this.#search, this.shown] = [registry, search, pageSize];
    return this.#listing.refresh();
  }

  #add(): Promise<boolean> {
    return dialog({
      title: 'Add a registry',
      action: 'Add',
      body: html`
        <div class="pair">
          ${field('Name', html`<input class="input" name="name" required>`)}
          ${field('Kind', html`
            <select class="input" name="kind">
              <option value="url">A JSON file’s URL</option>
              <option value="api_url">An MCP Registry API</option>
              <option value="git_url">A git repo</option>
              <option value="local_path">A file on this machine</option>
            </select>`)}
        </div>
        ${field('Location', html`<input class="input mono" name="location" required>`)}`,
      submit: async (form) => {
        const name = textIn(form, 'name').trim();
        const added = await put(urlOf(name), { [textIn(form, 'kind')]: textIn(form, 'location').trim() }) as { server_count: number };
        toast(`${name} is added, with ${plural(added.server_count, 'server')}`);
        await this.#show(name, '');
      },
    });
  }

  #remove(name: string): Promise<boolean> {
    const removal = () => remove(urlOf(name)).then(() => this.#show('', ''));
    return confirmDanger(`Remove the registry ${name}?`, 'Servers that were run from it go on running.', 'Remove', removal);
  }
}

function card(entry: Entry, registry: string) {
  const tags = Array.isArray(entry.tags) ? entry.tags.slice(0, 3).map(textOf) : [];
  return html`
    <li class="card">
      <div class="who">
        <span class="tile info">${icon(entry.url ? Globe : Plug)}</span>
        <div class="grow">
          <h2 class="truncate">${entry.name}</h2>
          <div class="muted small truncate">${textOf(entry.url ?? entry.image)}</div>
        </div>
      </div>
      <p class="about">${textOf(entry.description)}</p>
      <div class="row">
        <div class="tags grow">${tags.map((tag) => badge(tag))}</div>
        ${button('Run', () => runEntry(entry, registry), { icon: Play, look: 'small' })}
      </div>
    </li>`;
}
