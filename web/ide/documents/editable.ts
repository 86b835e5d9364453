import { Prec } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { html, nothing } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { button } from '../../design/controls.ts';
import { messageOf } from '../../design/errors.ts';
import { notice } from '../../design/states.ts';
import { assistant } from '../editor/assistant.ts';
import { inlineCompletion } from '../editor/completion.ts';
import { keepDraft, readDraft, type Draft } from '../editor/drafts.ts';
import { markdownSupport, plainEditing } from '../editor/setup.ts';
import { soplangLanguage } from '../editor/soplang.ts';
import type { OpenDocument } from './open-document.ts';
import type { Field, Part } from './part.ts';
import { BenchElement } from './workbench.ts';

const labels: Record<Field, string> = { title: 'Title', text: 'Text', infoText: 'Description', commands: 'Commands' };

export const draftKey = (document: OpenDocument, id: string, field: string) => JSON.stringify([document.documentId, id, field]);

/** One text of a part. A click opens its editor, and leaving that saves it. */
@customElement('ide-editable')
export class Editable extends BenchElement {
  @property({ attribute: false }) owner!: Part;
  @property() field: Field = 'text';
  /** What stands for the text while it is not being edited. */
  @property({ attribute: false }) shown: unknown;

  /** Only so that a change of the saved text draws it again. */
  @property({ attribute: false }) saved = '';

  @state() private editor?: EditorView;
  @state() private fault?: string;
  /** The saved text that the edit began from. */
  @state() private base = '';

  #key = '';
  #isSaving = false;

  get #saved(): string {
    return this.owner[this.field];
  }

  override connectedCallback(): void {
    super.connectedCallback();
    const draft = readDraft(this.bench.document.path, draftKey(this.bench.document, this.owner.id, this.field));
    if (draft) {
      this.#open(draft);
    }
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.editor?.destroy();
    this.editor = undefined;
  }

  async edit(): Promise<void> {
    if (!this.editor) {
      this.#open({ text: this.#saved, base: this.#saved });
    }

    await this.updateComplete;
    this.editor?.focus();
  }

  override render() {
    const { editor } = this;
    if (!editor) {
      return html`<div class="shown" @click=${this.#onClick}>${this.shown}</div>`;
    }

    // A pressed button must not take the focus, which would save before the button is heard.
    const keepFocus = (event: Event) => event.preventDefault();
    return html`
      <div class="editing ${this.field}" @focusout=${this.#onLeave}>
        ${editor.dom}
        <div class="row choices" @mousedown=${keepFocus}>
          ${button('Discard', () => this.#close(), { look: 'small' })}${button('Save', () => this.#save(), { look: 'small primary' })}
        </div>
        ${this.base !== this.#saved && !this.#isSaving ? notice('warn', html`
          <p>Someone else has changed this text, so yours is not saved. Theirs is:</p>
          <pre class="theirs">${this.#saved}</pre>
          <div class="row" @mousedown=${keepFocus}>
            ${button('Keep mine', () => this.#overwrite(), { look: 'small' })}
            ${button('Use theirs', () => this.#close(), { look: 'small' })}
          </div>`) : this.fault ? notice('danger', this.fault) : nothing}
      </div>`;
  }

  #open({ text, base }: Draft): void {
    const { field, bench: { document: open } } = this;
    const save = () => {
      void this.#save();
      return true;
    };

    const keys = ['Mod-s', 'Mod-Enter', 'Escape', ...field === 'title' ? ['Enter'] : []];
    [this.base, this.fault, this.#key] = [base, undefined, draftKey(open, this.owner.id, field)];
    this.editor = new EditorView({
      doc: text,
      root: document,
      selection: { anchor: field === 'title' ? 0 : text.length, head: text.length },
      extensions: [
        field === 'text' ? [markdownSupport(), inlineCompletion(open.path)] : field === 'commands' ? soplangLanguage : [],
        Prec.high(keymap.of(keys.map((key) => ({ key, run: save })))),
        plainEditing(labels[field]),
        EditorView.lineWrapping,
        EditorView.updateListener.of(({ docChanged }) => docChanged && this.#keep()),
      ],
    });
    if (field === 'text') {
      void assistant.look();
    }
  }

  #keep(): void {
    const text = this.editor?.state.sliceDoc() ?? this.base;
    keepDraft(this.bench.document.path, this.#key, text === this.base ? undefined : { text, base: this.base });
  }

  #close(): void {
    const { editor } = this;
    if (this.contains(document.activeElement)) {
      this.closest<HTMLElement>('.part')?.focus({ preventScroll: true });
    }

    this.editor = undefined;
    editor?.destroy();
    this.#keep();
  }

  #overwrite(): Promise<void> {
    this.base = this.#saved;
    return this.#save();
  }

  async #save(): Promise<void> {
    const { editor, field, owner } = this;
    if (!editor || this.#isSaving) {
      return;
    }

    const typed = editor.state.sliceDoc();
    const text = field === 'title' ? typed.replace(/\s*\n\s*/g, ' ').trim() : typed;
    [this.#isSaving, this.fault] = [true, undefined];
    try {
      if (typed !== this.base) {
        await this.bench.document.update(owner, () => {
          if (this.#saved !== this.base && this.#saved !== text) {
            throw new Error('Someone else has changed this text.');
          }

          return field === 'infoText' ? { fields: { infoText: text } } : { [field]: text };
        });
      }

      this.base = this.#saved;
      if (editor.state.sliceDoc() === typed) {
        this.#close();
      } else {
        this.#keep();
      }
    } catch (error) {
      this.fault = messageOf(error);
    } finally {
      this.#isSaving = false;
      this.requestUpdate();
    }
  }

  #onClick(event: MouseEvent): void {
    if (!(event.target as Element).closest('a, button, audio, video') && getSelection()?.isCollapsed !== false) {
      void this.edit();
    }
  }

  /** Turning to another window is not leaving. */
  #onLeave({ relatedTarget }: FocusEvent): void {
    if (document.hasFocus() && !this.contains(relatedTarget as Node | null)) {
      // Later, because closing the editor moves the focus too.
      queueMicrotask(() => this.#save());
    }
  }
}
