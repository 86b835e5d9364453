import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { Bot, Eye, EyeOff, FolderGit2, Play, RefreshCw, SearchX, Trash2 } from 'lucide';
import { get, management, path, post, remove } from '../../../client/http.ts';
import { badge, button, field, iconButton, searchField } from '../../../design/controls.ts';
import { confirmDanger, dialog } from '../../../design/dialog.ts';
import { LightElement } from '../../../design/element.ts';
import { plural } from '../../../design/format.ts';
import { icon } from '../../../design/icon.ts';
import { empty } from '../../../design/states.ts';
import { toast } from '../../../design/toast.ts';
import { Remote } from '../../shared/remote.ts';
import { textIn, to } from '../layout.ts';
import { type Agent, enableAgent } from './enable-agent.ts';

interface Repo {
  name: string;
  kind: 'clone' | 'link' | 'folder' | 'bundled';
  enabled: boolean;
  source: string | null;
  agents: Agent[];
}

const urlOf = (repo: Repo) => management + path`/repos/${repo.name}`;

@customElement('repos-view')
export class ReposView extends LightElement {
  @state() private search = '';

  readonly #repos = new Remote(this, (signal) => get<{ repos: Repo[]; well_known: string[] }>(`${management}/repos`, signal));

  override render() {
    return html`
      <div class="toolbar">
        ${searchField('Search agents', this.search, (text) => this.search = text)}
        ${button('Add a repo', () => this.#add(), { icon: FolderGit2, look: 'push' })}
      </div>
      ${this.#repos.render(({ repos }) => {
        const shown = repos.filter((repo) => this.search.trim() === '' || this.#matching(repo).length > 0);
        return shown.length === 0
          ? empty(SearchX, 'No agent matches', 'Try other words, or add a repo.')
          : repeat(shown, ({ name }) => name, (repo) => this.#section(repo));
      })}`;
  }

  #matching(repo: Repo): Agent[] {
    const words = this.search.toLowerCase().split(' ');
    const fits = ({ name, about }: Agent) => words.every((word) => `${repo.name} ${name} ${about ?? ''}`.toLowerCase().includes(word));
    return repo.enabled ? repo.agents.filter(fits) : [];
  }

  #section(repo: Repo) {
    const { name, kind, enabled } = repo;
    const order = (verb: string) => post(`${urlOf(repo)}/${verb}`).then(() => this.#repos.refresh());
    return html`
      <section class="repo stack" aria-label="Repo ${name}">
        <header class="row">
          <h2>${name}</h2>
          ${badge(enabled ? plural(repo.agents.length, 'agent') : 'Hidden')}
          <span class="muted small grow truncate">${kind === 'bundled' ? 'Comes with Ploinky' : repo.source}</span>
          ${kind === 'clone' ? iconButton(`Update ${name}`, RefreshCw, () => this.#update(repo)) : nothing}
          ${kind === 'bundled' ? nothing : html`
            ${iconButton(`${enabled ? 'Hide' : 'Show'} ${name}`, enabled ? EyeOff : Eye, () => order(enabled ? 'disable' : 'enable'))}
            ${iconButton(`Remove ${name}`, Trash2, () => this.#remove(repo))}`}
        </header>
        ${repo.agents.length === 0 ? html`<p class="muted">It has no agent. Each is a folder with a manifest.json.</p>` : nothing}
        ${enabled ? html`<ul class="shelf">${this.#matching(repo).map((agent) => card(agent, name))}</ul>` : nothing}
      </section>`;
  }

  async #update(repo: Repo): Promise<void> {
    const { changed } = await post<{ changed: boolean }>(`${urlOf(repo)}/update`);
    toast(`${repo.name} is ${changed ? 'updated' : 'up to date'}`);
    await this.#repos.refresh();
  }

  #remove(repo: Repo): Promise<boolean> {
    const loss = repo.kind === 'link' ? 'Only the link goes. Your folder stays.' : 'Its folder is deleted, with any edits in it.';
    return confirmDanger(`Remove the repo ${repo.name}?`, loss, 'Remove', () => remove(urlOf(repo)).then(() => this.#repos.refresh()));
  }

  #add(): Promise<boolean> {
    const known = this.#repos.value?.well_known ?? [];
    return dialog({
      title: 'Add a repo',
      action: 'Add',
      body: html`
        ${field('Name', html`<input class="input" name="name" required>`, known.length > 0 && `These need no source: ${known.join(', ')}.`)}
        ${field('Source', html`<input class="input mono" name="source">`, 'A git URL to clone, or a folder to link.')}
        ${field('Branch', html`<input class="input mono" name="branch">`)}`,
      submit: async (form) => {
        const request = Object.fromEntries(['name', 'source', 'branch'].map((key) => [key, textIn(form, key)]));
        const added = await post<Repo>(`${management}/repos`, request);
        toast(`${added.name} is added, with ${plural(added.agents.length, 'agent')}`);
        await this.#repos.refresh();
      },
    });
  }
}

function card(agent: Agent, repo: string) {
  return html`
    <li class="card">
      <div class="who">
        <span class="tile ${agent.error ? 'danger' : 'info'}">${icon(Bot)}</span>
        <div class="grow">
          <h3 class="truncate">${agent.name}</h3>
          <div class="muted small truncate">${agent.image ?? 'Its manifest has a fault'}</div>
        </div>
      </div>
      <p class="about" title=${agent.error ?? nothing}>${agent.error ?? agent.about}</p>
      <div class="row">
        <div class="tags grow">
          ${agent.enabled_as.map((name) => html`<a class="badge ok" href=${to('workloads', name)}>Enabled as ${name}</a>`)}
        </div>
        ${button('Run', () => enableAgent(agent, repo), { icon: Play, look: 'small', disabled: agent.error !== null })}
      </div>
    </li>`;
}
