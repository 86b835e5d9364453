import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { CaseSensitive, Regex, ReplaceAll, SearchX, TextSearch, WholeWord } from 'lucide';
import { button, searchField } from '../../design/controls.ts';
import { confirmDanger } from '../../design/dialog.ts';
import { LightElement } from '../../design/element.ts';
import { messageOf } from '../../design/errors.ts';
import { plural } from '../../design/format.ts';
import { icon, type IconNode } from '../../design/icon.ts';
import { empty, loading, notice } from '../../design/states.ts';
import { toast } from '../../design/toast.ts';
import '../../design/virtual-list.ts';
import { replace, search, whenDiskChanges, type Match, type Query } from '../api/explorer.ts';
import { kindOf, shapes } from '../files/kinds.ts';
import { hrefOf, nameOf, parentOf } from '../shell/route.ts';

/** A file's heading, which holds all its matches, or one match. */
type Row = Match[] | Match;

const typingPause = 200;

@customElement('ide-search')
export class SearchPanel extends LightElement {
  @state() private wanted: Query = { query: '', caseSensitive: false, wholeWord: false, useRegex: false };
  @state() private replacement = '';
  @state() private found?: { query: Query; results: Match[]; truncated: boolean; rows: Row[] };
  @state() private leftOut: ReadonlySet<string> = new Set();
  @state() private error?: string;

  #running?: AbortController;

  override connectedCallback(): void {
    super.connectedCallback();
    whenDiskChanges(() => this.hidden || this.#search(), this.signal);
  }

  override render() {
    const { found } = this;
    const chosen = found?.results.filter(({ id }) => !this.leftOut.has(id)) ?? [];
    return html`
      <div class="search-form">
        ${searchField('Search the workspace', this.wanted.query, (query) => this.#change({ query }))}
        <div class="row">
          ${this.#option('caseSensitive', 'Match case', CaseSensitive)}
          ${this.#option('wholeWord', 'Whole words', WholeWord)}
          ${this.#option('useRegex', 'Regular expression', Regex)}
        </div>
        <input class="input" aria-label="Replace with" placeholder="Replace with" .value=${this.replacement}
          @input=${(event: Event) => (this.replacement = (event.target as HTMLInputElement).value)}>
        ${button('Replace', () => this.#replace(chosen), {
          icon: ReplaceAll, look: 'small', disabled: chosen.length === 0 || found?.query !== this.wanted,
        })}
      </div>
      <div class="matches">${this.#results()}</div>
      <footer class="status-bar" role="status"><span class="truncate">${found?.results.length ? html`
        ${found.truncated ? 'The first ' : ''}${plural(found.results.length, 'match', 'matches')}
        in ${plural(found.rows.length - found.results.length, 'file')}` : nothing}</span>
      </footer>`;
  }

  #option(name: Exclude<keyof Query, 'query'>, label: string, shape: IconNode) {
    return html`
      <button type="button" class="button quiet small square" aria-label=${label} title=${label} aria-pressed=${this.wanted[name]}
        @click=${() => this.#change({ [name]: !this.wanted[name] })}>${icon(shape)}</button>`;
  }

  #results() {
    const { found } = this;
    return this.error ? notice('danger', this.error)
      : !this.wanted.query ? empty(TextSearch, 'Search every file', 'Find text across the workspace, and replace it where you choose.')
      : !found ? loading('Searching')
      : !found.results.length ? empty(SearchX, 'No match', found.truncated ? 'The search ran out of time.' : 'No file holds that text.')
      : html`
        <ui-virtual-list label="Matches" row-height="30" .items=${found.rows}
          .row=${(row: Row) => (Array.isArray(row) ? this.#file(row) : this.#match(row))}></ui-virtual-list>`;
  }

  #file(matches: Match[]) {
    const path = matches[0]?.path.slice(1) ?? '';
    return html`
      <div class="match file">
        ${this.#checkbox(matches, `Replace in ${path}`)}
        <span class="kind ${kindOf(path)}">${icon(shapes[kindOf(path)])}</span>
        <strong class="truncate">${nameOf(path)}</strong><span class="truncate grow muted small">${parentOf(path)}</span>
        <span class="badge">${matches.length}</span>
      </div>`;
  }

  #match(match: Match) {
    const { line, column, length, preview } = match;

    // The preview of a long line is a part of it, in which the column means nothing.
    const at = preview.startsWith(match.match, column - 1) ? column - 1 : Math.max(0, preview.indexOf(match.match));
    const before = preview.slice(0, at).trimStart();
    return html`
      <div class="match">
        ${this.#checkbox([match], `Replace on line ${line} of ${match.path.slice(1)}`)}
        <a class="row grow" href=${hrefOf({ path: match.path.slice(1), line, column, length })}>
          <span class="line number">${line}</span>
          <code class="truncate">${before.length > 16 ? `…${before.slice(-15)}` : before}<mark>${match.match}</mark>${
            preview.slice(at + length)}</code>
        </a>
      </div>`;
  }

  #checkbox(matches: Match[], label: string) {
    const ids = new Set(matches.map(({ id }) => id));
    const chosen = matches.filter(({ id }) => !this.leftOut.has(id)).length;
    const toggle = () => (this.leftOut = new Set(chosen ? [...this.leftOut, ...ids] : [...this.leftOut].filter((id) => !ids.has(id))));
    return html`<input type="checkbox" aria-label=${label} .checked=${chosen > 0} @change=${toggle}>`;
  }

  #change(changes: Partial<Query>): void {
    [this.wanted, this.leftOut] = [{ ...this.wanted, ...changes }, new Set()];
    void this.#search(typingPause);
  }

  async #search(delay = 0): Promise<void> {
    this.#running?.abort();
    const { signal } = this.#running = new AbortController();
    const query = this.wanted;
    try {
      await new Promise((resolve) => setTimeout(resolve, delay));
      const found = query.query ? await search(query, signal) : undefined;
      const rows = [...Map.groupBy(found?.results ?? [], ({ path }) => path).values()].flatMap((matches) => [matches, ...matches]);
      [this.found, this.error] = [found && { ...found, query, rows }, undefined];
    } catch (error) {
      [this.found, this.error] = signal.aborted ? [this.found, this.error] : [undefined, messageOf(error)];
    }
  }

  /** Only the matches that were shown and left ticked are replaced. */
  async #replace(matches: Match[]): Promise<void> {
    const { wanted, replacement } = this;
    const files = plural(new Set(matches.map(({ path }) => path)).size, 'file');
    const outcome = replacement ? `becomes “${replacement}”` : 'is removed';
    await confirmDanger(`Replace ${plural(matches.length, 'match', 'matches')} in ${files}?`, `Each ${outcome}.`, 'Replace', async () => {
      const { summary, errors } = await replace(wanted, replacement, matches.map(({ id }) => id));
      const missed = matches.length - summary.totalReplacements;
      toast(`Replaced ${plural(summary.totalReplacements, 'match', 'matches')}`);
      if (missed > 0) {
        toast(`${missed} could not be replaced. ${errors[0]?.error ?? 'Their files have changed since the search.'}`, 'danger');
      }

      this.leftOut = new Set();
    });
  }
}
