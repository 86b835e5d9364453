import { unifiedMergeView } from '@codemirror/merge';
import { Compartment, EditorState, type Text } from '@codemirror/state';
import { EditorView, type ViewUpdate } from '@codemirror/view';
import { html, nothing, type PropertyValues } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { FileQuestion, Save, Sparkles } from 'lucide';
import { button } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { messageOf } from '../../design/errors.ts';
import { icon } from '../../design/icon.ts';
import { empty, loading, notice } from '../../design/states.ts';
import { toastError } from '../../design/toast.ts';
import { openText, saveText, whenDiskChanges, type TextFile } from '../api/explorer.ts';
import { isStale } from '../api/mcp.ts';
import type { Bar } from '../files/file-view.ts';
import { nameOf, type Route } from '../shell/route.ts';
import { turns } from '../shell/turns.ts';
import { assistant } from './assistant.ts';
import { inlineCompletion } from './completion.ts';
import { keepDraft, readDraft } from './drafts.ts';
import { codeEditing, languageOf, lineEndsOf } from './setup.ts';

const encodings = ['windows-1252', 'windows-1250', 'windows-1251', 'iso-8859-2', 'gbk', 'big5', 'shift_jis', 'euc-kr'];
const missing: TextFile = { content: '', version: '' };

/** Below this length a draft is stored on every key, and above it once typing pauses. */
const shortText = 200_000;

/** A file in the editor. What is on the disk is replaced only if the user has seen it. */
@customElement('ide-text-file')
export class TextFileEditor extends LightElement {
  @property({ attribute: false }) route: Route = { path: '' };
  @property({ attribute: false }) bar: Bar = () => nothing;

  @state() private view?: EditorView;
  @state() private fault?: string;
  @state() private isDirty = false;
  @state() private isKept = true;
  /** What someone else has made of the file since it was opened. */
  @state() private theirs?: TextFile;
  @state() private isComparing = false;

  readonly #comparison = new Compartment();
  #saved?: Text;
  #version = '';
  #encoding?: string;
  #facts: string[] = [];
  #keeping?: number;

  /** A look at the disk in the middle of a save would take our own change for someone else's. */
  readonly #inTurn = turns();

  override connectedCallback(): void {
    super.connectedCallback();
    const { signal } = this;
    assistant.addEventListener('change', () => this.requestUpdate(), { signal });
    addEventListener('pagehide', () => this.isDirty && this.#keep(), { signal });
    addEventListener('keydown', (event) => {
      if ((event.ctrlKey || event.metaKey) && event.key === 's') {
        event.preventDefault();
        this.#save().catch(toastError);
      }
    }, { signal });

    // A look that fails changes nothing, and saving reports the same fault.
    whenDiskChanges(() => this.#inTurn(() => this.#compareWithDisk()).catch(() => undefined), signal);
    void this.#open(readDraft(this.route.path)?.encoding);
    void assistant.look();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    if (this.#keeping !== undefined) {
      this.#keep();
    }

    this.view?.destroy();
  }

  protected override updated(changed: PropertyValues): void {
    const { view, route: { line, column = 1, length = 0 } } = this;
    if (view && line && (changed.has('route') || changed.has('view'))) {
      const { from, to } = view.state.doc.line(Math.min(line, view.state.doc.lines));
      const anchor = Math.min(from + column - 1, to);
      const selection = { anchor, head: Math.min(anchor + length, to) };
      view.dispatch({ selection, effects: EditorView.scrollIntoView(anchor, { y: 'center' }) });
      view.focus();
    }
  }

  override render() {
    const { view } = this;
    if (!view) {
      return html`${this.bar(nothing)}<div class="editor">${this.fault ? this.#unreadable(this.fault) : loading()}</div>`;
    }

    const { head } = view.state.selection.main;
    const line = view.state.doc.lineAt(head);
    const look = this.isDirty ? 'small primary' : 'small';
    return html`
      ${this.bar(button('Save', () => this.#save(), { icon: Save, look, disabled: !this.isDirty }))}
      ${this.#warning()}
      <div class="editor">${view.dom}</div>
      <footer class="status-bar">
        <span class="row grow" role="status">
          <span class="dot ${this.isDirty ? 'warn' : 'ok'}"></span>${this.isDirty ? 'Unsaved changes' : 'Saved'}
        </span>
        ${assistant.isEnabled ? this.#completionSwitch() : nothing}
        <span class="number">Ln ${line.number}, Col ${head - line.from + 1}</span>
        ${this.#facts.map((fact) => html`<span class="fact">${fact}</span>`)}
      </footer>`;
  }

  #unreadable(fault: string) {
    return empty(FileQuestion, 'This cannot be shown as text', fault, /encoding/.test(fault) ? html`
      <select class="input" aria-label="Encoding" @change=${(event: Event) => this.#open((event.target as HTMLSelectElement).value)}>
        <option value="">Choose its encoding</option>${encodings.map((name) => html`<option>${name}</option>`)}
      </select>` : nothing);
  }

  #warning() {
    const { theirs } = this;
    const ask = (text: string, buttons: unknown) => html`<div class="row wrap"><span class="grow">${text}</span>${buttons}</div>`;
    const small = { look: 'small' };
    return theirs === missing
      ? notice('warn', ask('This file has been deleted.', button('Save it again', () => this.#overwrite(theirs), small)))
      : theirs ? notice('warn', ask('Someone else has changed this file. Your version is not saved.', [
        button('Compare', () => this.#compare(theirs), small),
        button('Keep mine', () => this.#overwrite(theirs), small),
        button('Use theirs', () => this.#show(theirs), small),
      ]))
      : this.isComparing ? notice('info', 'Red lines are theirs and green ones yours. Choose for each difference, then save.')
      : this.isKept ? nothing
      : notice('warn', 'The browser has no room to keep these changes over a reload. Save them.');
  }

  #completionSwitch() {
    const { fault, isWanted } = assistant;
    const toggle = () => {
      if (fault) {
        toastError(fault);
      }

      assistant.toggle();
    };

    return html`
      <button type="button" class="button quiet" title=${fault ?? 'Suggestions from llmAssistant. Tab accepts one.'} @click=${toggle}>
        ${icon(Sparkles)}Completion ${fault ? 'unavailable' : isWanted ? 'on' : 'off'}
      </button>`;
  }

  async #open(encoding?: string): Promise<void> {
    const { path } = this.route;
    this.#encoding = encoding || undefined;
    try {
      const draft = readDraft(path);
      const file = await this.#read();
      if (file.content.includes('\0') || (file === missing && !draft)) {
        throw new Error(file === missing ? 'The file does not exist.' : 'It is a binary file. Download it to open it elsewhere.');
      }

      await this.#show(file, draft?.text);
      if (draft && this.isDirty && draft.base !== file.version) {
        [this.#version, this.theirs] = [draft.base, file];
      }

      this.#keep();
    } catch (error) {
      this.fault = messageOf(error);
    }
  }

  #read(): Promise<TextFile> {
    return openText(this.route.path, this.#encoding).catch((error: unknown) =>
      (messageOf(error).startsWith('ENOENT') ? missing : Promise.reject(error)));
  }

  async #show(file: TextFile, draft?: string): Promise<void> {
    const { path } = this.route;
    const [language, lineEnds] = [await languageOf(path), lineEndsOf(file.content)];
    const next = EditorState.create({
      doc: draft ?? file.content,
      extensions: [
        codeEditing(nameOf(path)), language.support, lineEnds.support, inlineCompletion(path), this.#comparison.of([]),
        EditorView.updateListener.of((update) => this.#onUpdate(update)),
      ],
    });

    const anchor = Math.min(this.view?.state.selection.main.head ?? 0, next.doc.length);
    this.view ??= new EditorView({ root: document });
    this.view.setState(next.update({ selection: { anchor } }).state);
    [this.#saved, this.#version] = [next.toText(file.content), file.version];
    [this.theirs, this.isComparing, this.isDirty] = [undefined, false, !next.doc.eq(this.#saved)];
    this.#facts = [...this.#encoding ? [this.#encoding] : [], lineEnds.name, language.name];
    if (draft === undefined) {
      this.#keep();
    }

    this.requestUpdate();
  }

  #onUpdate({ docChanged, state: { doc } }: ViewUpdate): void {
    if (docChanged) {
      this.isDirty = !this.#saved?.eq(doc);
      clearTimeout(this.#keeping);
      if (doc.length < shortText) {
        this.#keep();
      } else {
        this.#keeping = window.setTimeout(() => this.#keep(), 500);
      }
    }

    this.requestUpdate();
  }

  #keep(): void {
    clearTimeout(this.#keeping);
    this.#keeping = undefined;
    const text = this.isDirty ? this.view?.state.sliceDoc() : undefined;
    const draft = text === undefined ? undefined : { text, base: this.#version, encoding: this.#encoding };
    this.isKept = keepDraft(this.route.path, '', draft);
  }

  #save(): Promise<void> {
    return this.#inTurn(async () => {
      const { view } = this;
      if (!view || !(this.isDirty || this.#version === '')) {
        return;
      }

      const { doc } = view.state;
      try {
        this.#version = await saveText(this.route.path, { content: view.state.sliceDoc(), version: this.#version }, this.#encoding);
      } catch (error) {
        return isStale(error) ? this.#compareWithDisk() : Promise.reject(error);
      }

      [this.#saved, this.isDirty, this.theirs, this.isComparing] = [doc, !doc.eq(view.state.doc), undefined, false];
      view.dispatch({ effects: this.#comparison.reconfigure([]) });
      this.#keep();
    });
  }

  /** Untouched text simply follows the disk. */
  async #compareWithDisk(): Promise<void> {
    const file = this.view && await this.#read();
    if (file && file.version !== this.#version) {
      await (this.isDirty || file === missing ? (this.theirs = file) : this.#show(file));
    }
  }

  #overwrite(theirs: TextFile): Promise<void> {
    this.#version = theirs.version;
    return this.#save();
  }

  #compare(theirs: TextFile): void {
    const original = this.view?.state.toText(theirs.content) ?? '';
    const mergeControls = (type: 'accept' | 'reject', onclick: (event: MouseEvent) => void) => Object.assign(
      document.createElement('button'), { className: 'button small', textContent: type === 'accept' ? 'Mine' : 'Theirs', onclick });
    this.view?.dispatch({ effects: this.#comparison.reconfigure(unifiedMergeView({ original, mergeControls })) });
    [this.#saved, this.#version] = [this.view?.state.toText(theirs.content), theirs.version];
    [this.theirs, this.isComparing] = [undefined, true];
  }
}
