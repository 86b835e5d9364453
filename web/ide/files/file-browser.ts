import { html, nothing, type PropertyValues } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { classMap } from 'lit/directives/class-map.js';
import {
  ArrowDown, ArrowUp, ClipboardPaste, Copy, CornerLeftUp, Download, Eye, EyeOff, FilePlus, FolderOpen, FolderPlus, Pencil, Plus, RefreshCw,
  Scissors, SearchX, Trash2, Upload,
} from 'lucide';
import { button, iconButton, searchField } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { bytes, moment, plural } from '../../design/format.ts';
import { icon } from '../../design/icon.ts';
import { empty, failure, loading } from '../../design/states.ts';
import { toastError } from '../../design/toast.ts';
import '../../design/virtual-list.ts';
import type { VirtualList } from '../../design/virtual-list.ts';
import { list, whenDiskChanges, type Entry } from '../api/explorer.ts';
import { drafts, readDraft } from '../editor/drafts.ts';
import { menuButton, openMenu, type Menu } from '../shell/menu.ts';
import { go, hrefOf, join, parentOf } from '../shell/route.ts';
import { Stored } from '../shell/stored.ts';
import { kindOf, shapes, typeOf } from './kinds.ts';
import { columns, filtered, sorted, type Order } from './listing.ts';
import * as operations from './operations.ts';
import './uploads.ts';
import type { Uploads } from './uploads.ts';

const showsHidden = new Stored('showsHidden', false);
const rowHeight = matchMedia('(pointer: coarse)').matches ? 44 : 34;

/** One folder: a table when there is room, and a list beside an open file. */
@customElement('ide-file-browser')
export class FileBrowser extends LightElement {
  @property() folder = '';
  /** The name of the open file. */
  @property() current?: string;

  @state() private entries?: Entry[];
  @state() private error?: unknown;
  @state() private filter = '';
  @state() private order: Order = { by: 'name', direction: 1 };
  @state() private withHidden = showsHidden.value;
  @state() private selected: ReadonlySet<string> = new Set();
  @state() private isDropTarget = false;

  @query('ui-virtual-list') private rows?: VirtualList<Entry>;
  @query('ide-uploads') private uploads?: Uploads;

  #sorted: Entry[] = [];
  #shown: Entry[] = [];
  #anchor = 0;
  #loading?: AbortController;

  override connectedCallback(): void {
    super.connectedCallback();
    whenDiskChanges(() => this.#load(), this.signal);
    drafts.addEventListener('change', () => this.requestUpdate(), { signal: this.signal });
  }

  protected override willUpdate(changed: PropertyValues): void {
    if (changed.has('folder')) {
      [this.entries, this.error, this.filter, this.selected] = [undefined, undefined, '', new Set()];
      void this.#load().then(() => this.#revealCurrent());
    }

    if (changed.has('entries') || changed.has('order')) {
      this.#sorted = sorted(this.entries ?? [], this.order);
    }

    this.#shown = filtered(this.#sorted, this.filter, this.withHidden);
  }

  override render() {
    const { folder } = this;
    const chosen = this.#chosen();
    const hidden = this.withHidden ? 0 : this.#sorted.filter(({ name }) => name.startsWith('.')).length;
    return html`
      <div class="bar">
        ${iconButton('Up one folder', CornerLeftUp, () => go({ path: parentOf(folder) }), { look: 'quiet small', disabled: !folder })}
        ${searchField('Filter', this.filter, (text) => (this.filter = text))}
        <div class="row roomy">
          ${iconButton('Refresh', RefreshCw, () => this.#load(), { look: 'quiet small' })}
          ${button('Upload', () => this.uploads?.choose(folder), { icon: Upload, look: 'small' })}
          ${button('New folder', () => operations.newFolder(folder), { icon: FolderPlus, look: 'small' })}
          ${button('New file', () => operations.newFile(folder), { icon: Plus, look: 'small primary' })}
        </div>
        ${menuButton('Folder actions', () => this.#folderMenu())}
      </div>
      <div class="file-row heading">${Object.entries(columns).map(([by, label]) => this.#heading(by as Order['by'], label))}</div>
      <div class=${classMap({ listing: true, target: this.isDropTarget })} tabindex="-1" @keydown=${this.#onKey}
        @contextmenu=${(event: MouseEvent) => this.#onContextMenu(event, this.#folderMenu())}
        @dragover=${this.#onDrag} @dragleave=${this.#onDrag} @drop=${this.#onDrag}>${this.#listing()}</div>
      <ide-uploads></ide-uploads>
      <footer class="status-bar">
        <span class="grow truncate">${this.entries ? plural(this.#shown.length, 'item') : ''}${hidden ? `, ${hidden} hidden` : ''}</span>
        ${chosen.length ? html`
          <span>${chosen.length.toLocaleString()} selected</span>
          ${menuButton('Selection actions', () => this.#entryMenu(chosen))}` : nothing}
      </footer>`;
  }

  #heading(by: Order['by'], label: string) {
    const direction = this.order.by === by ? this.order.direction : 0;
    return html`
      <button type="button" class=${by} aria-label="Sort by ${by}" aria-pressed=${direction !== 0}
        @click=${() => (this.order = { by, direction: direction === 1 ? -1 : 1 })}>
        ${label}${direction ? icon(direction === 1 ? ArrowUp : ArrowDown) : nothing}
      </button>`;
  }

  #listing() {
    return this.error ? failure(this.error, () => this.#load(), 'This folder cannot be read')
      : !this.entries ? loading()
      : this.#shown.length ? html`
        <ui-virtual-list label="Files" .rowHeight=${rowHeight} .items=${this.#shown} .key=${(entry: Entry) => entry.name}
          .row=${(entry: Entry, index: number) => this.#row(entry, index)}></ui-virtual-list>`
      : this.filter ? empty(SearchX, 'No match', 'No name in this folder holds that text.')
      : empty(FolderOpen, 'Nothing here yet', 'Create a file, or drop some here to upload them.');
  }

  #row(entry: Entry, index: number) {
    const { name, type, size } = entry;
    const [path, kind, selected] = [join(this.folder, name), kindOf(name, type), this.selected.has(name)];
    const menu = () => this.#entryMenu(selected ? this.#chosen() : [entry]);
    const looks = { 'file-row': true, selected, current: name === this.current, cut: operations.isCut(this.folder, name) };
    return html`
      <div class=${classMap(looks)} data-index=${index} @contextmenu=${(event: MouseEvent) => this.#onContextMenu(event, menu())}>
        <input type="checkbox" aria-label="Select ${name}" tabindex="-1" .checked=${selected}
          @click=${(event: MouseEvent) => this.#select(index, event.shiftKey)}>
        <a class="name" href=${hrefOf({ path })} aria-current=${name === this.current}
          @click=${(event: MouseEvent) => this.#onOpen(event, index)}>
          <span class="kind ${kind}">${icon(shapes[kind])}</span><span class="truncate">${name}</span>
          ${readDraft(path) ? html`<span class="dot info" role="img" aria-label="Unsaved"></span>` : nothing}
        </a>
        <span class="type truncate">${typeOf(entry)}</span>
        <span class="size number">${type === 'file' && size !== null ? bytes(size) : ''}</span>
        <span class="modified number">${moment(entry.modified ?? '')}</span>
        ${menuButton(`Actions for ${name}`, menu)}
      </div>`;
  }

  #folderMenu(): Menu {
    const { folder, withHidden } = this;
    const toggleHidden = () => (showsHidden.value = this.withHidden = !withHidden);
    return [
      [
        { label: 'New file', icon: FilePlus, action: () => operations.newFile(folder) },
        { label: 'New folder', icon: FolderPlus, action: () => operations.newFolder(folder) },
        { label: 'Upload', icon: Upload, action: () => this.uploads?.choose(folder) },
        { label: 'Paste', icon: ClipboardPaste, action: () => operations.paste(folder), disabled: !operations.canPaste() },
      ],
      [
        { label: withHidden ? 'Hide hidden files' : 'Show hidden files', icon: withHidden ? EyeOff : Eye, action: toggleHidden },
        { label: 'Refresh', icon: RefreshCw, action: () => this.#load() },
      ],
    ];
  }

  #entryMenu(entries: Entry[]): Menu {
    const { folder } = this;
    const only = entries.length === 1 ? entries[0] : undefined;
    const path = join(folder, only?.name ?? '');
    return [
      [
        { label: 'Rename', icon: Pencil, action: () => only && operations.rename(folder, only), disabled: !only },
        { label: 'Download', icon: Download, action: () => operations.download(path), disabled: only?.type !== 'file' },
      ],
      [
        { label: 'Cut', icon: Scissors, action: () => this.#hold('move', entries) },
        { label: 'Copy', icon: Copy, action: () => this.#hold('copy', entries) },
        {
          label: 'Paste',
          icon: ClipboardPaste,
          action: () => operations.paste(only?.type === 'directory' ? path : folder),
          disabled: !operations.canPaste(),
        },
      ],
      [{ label: 'Delete', icon: Trash2, action: () => operations.remove(folder, entries), danger: true }],
    ];
  }

  #chosen(): Entry[] {
    return this.selected.size ? this.#shown.filter(({ name }) => this.selected.has(name)) : [];
  }

  #hold(how: 'move' | 'copy', entries: Entry[]): void {
    operations.hold(how, this.folder, entries);
    this.selected = new Set();
  }

  #select(index: number, asRange: boolean): void {
    const [from, to] = asRange ? [Math.min(index, this.#anchor), Math.max(index, this.#anchor)] : [index, index];
    const names = this.#shown.slice(from, to + 1).map(({ name }) => name);
    const isLeaving = !asRange && names.every((name) => this.selected.has(name));
    this.selected = new Set(isLeaving ? [...this.selected].filter((name) => name !== names[0]) : [...this.selected, ...names]);
    this.#anchor = index;
  }

  #onOpen(event: MouseEvent, index: number): void {
    if (event.ctrlKey || event.metaKey || event.shiftKey) {
      event.preventDefault();
      this.#select(index, event.shiftKey);
    } else {
      [this.selected, this.#anchor] = [new Set(), index];
    }
  }

  #onContextMenu(event: MouseEvent, menu: Menu): void {
    event.preventDefault();
    event.stopPropagation();
    openMenu(menu, event.clientX, event.clientY);
  }

  #onKey(event: KeyboardEvent): void {
    const index = Number((event.target as HTMLElement).closest<HTMLElement>('[data-index]')?.dataset.index ?? -1);
    const focused = this.#shown[index];
    const entries = this.#chosen().length ? this.#chosen() : focused ? [focused] : [];
    const actions: Record<string, (() => unknown) | undefined> = {
      'ArrowDown': () => this.#focus(index + 1),
      'ArrowUp': () => this.#focus(index - 1),
      'Home': () => this.#focus(0),
      'End': () => this.#focus(this.#shown.length - 1),
      'Escape': () => (this.selected = new Set()),
      'Mod+a': () => (this.selected = new Set(this.#shown.map(({ name }) => name))),
      'Mod+v': () => operations.paste(this.folder),
      ...focused && {
        ' ': event.target instanceof HTMLAnchorElement ? () => this.#select(index, event.shiftKey) : undefined,
        'F2': () => operations.rename(this.folder, focused),
        'Delete': () => operations.remove(this.folder, entries),
        'Mod+x': () => this.#hold('move', entries),
        'Mod+c': () => this.#hold('copy', entries),
      },
    };
    const action = actions[`${event.ctrlKey || event.metaKey ? 'Mod+' : ''}${event.key}`];
    if (action) {
      event.preventDefault();
      Promise.resolve(action()).catch(toastError);
    }
  }

  #onDrag(event: DragEvent): void {
    if (event.dataTransfer?.types.includes('Files')) {
      event.preventDefault();
      this.isDropTarget = event.type === 'dragover';
      if (event.type === 'drop') {
        this.uploads?.drop(this.folder, event.dataTransfer);
      }
    }
  }

  async #focus(index: number): Promise<void> {
    this.rows?.reveal(index);
    await this.rows?.updateComplete;
    this.querySelector<HTMLElement>(`[data-index="${index}"] a`)?.focus();
  }

  async #revealCurrent(): Promise<void> {
    await this.updateComplete;
    await this.rows?.updateComplete;
    this.rows?.reveal(Math.max(0, this.#shown.findIndex(({ name }) => name === this.current)));
  }

  async #load(): Promise<void> {
    this.#loading?.abort();
    const { signal } = this.#loading = new AbortController();
    try {
      [this.entries, this.error] = [await list(this.folder, signal), undefined];
    } catch (error) {
      this.error = signal.aborted ? this.error : error;
    }
  }
}
