import { Prec, StateEffect, StateField, type Extension } from '@codemirror/state';
import { Decoration, EditorView, keymap, ViewPlugin, WidgetType, type ViewUpdate } from '@codemirror/view';
import { assistant } from './assistant.ts';

const [typingPause, mostBefore, mostAfter] = [500, 12_000, 6_000];

class Ghost extends WidgetType {
  constructor(readonly text: string) {
    super();
  }

  override toDOM(): HTMLElement {
    return Object.assign(document.createElement('span'), { className: 'cm-ghost', textContent: this.text });
  }
}

const suggest = StateEffect.define<string>();

/** The text that Tab would insert at the cursor. Typing or moving withdraws it. */
const suggestion = StateField.define<string>({
  create: () => '',
  update: (text, change) =>
    change.effects.find((effect) => effect.is(suggest))?.value ?? (change.docChanged || change.selection ? '' : text),
  provide: (field) => EditorView.decorations.compute([field], (state) => Decoration.set(
    state.field(field) ? Decoration.widget({ widget: new Ghost(state.field(field)), side: 1 }).range(state.selection.main.head) : [])),
});

function accept(view: EditorView): boolean {
  const text = view.state.field(suggestion).replace(/\r?\n/g, view.state.lineBreak);
  view.dispatch(text ? { ...view.state.replaceSelection(text), userEvent: 'input.complete', scrollIntoView: true } : {});
  return text !== '';
}

function dismiss(view: EditorView): boolean {
  const wasShown = view.state.field(suggestion) !== '';
  view.dispatch({ effects: suggest.of('') });
  return wasShown;
}

/** Asks llmAssistant what comes next whenever typing pauses at the end of a line. */
export function inlineCompletion(path: string): Extension {
  const asker = ViewPlugin.define((view) => {
    let pending = new AbortController();
    const ask = async (signal: AbortSignal) => {
      const { doc, selection: { main: { head, empty } } } = view.state;
      if (!signal.aborted && assistant.isReady && empty && /^[\s)\]}"'`;]*$/.test(doc.sliceString(head, doc.lineAt(head).to))) {
        const [before, after] = [doc.sliceString(Math.max(0, head - mostBefore), head), doc.sliceString(head, head + mostAfter)];
        const text = await assistant.complete(path, before.toWellFormed(), after.toWellFormed(), signal);
        if (text && !signal.aborted) {
          view.dispatch({ effects: suggest.of(text) });
        }
      }
    };

    return {
      update({ docChanged, selectionSet, transactions }: ViewUpdate) {
        if (docChanged || selectionSet) {
          pending.abort();
          pending = new AbortController();
          if (transactions.some((change) => change.isUserEvent('input') && !change.isUserEvent('input.complete'))) {
            setTimeout(ask, typingPause, pending.signal);
          }
        }
      },
      destroy: () => pending.abort(),
    };
  });

  return [suggestion, asker, Prec.highest(keymap.of([{ key: 'Tab', run: accept }, { key: 'Escape', run: dismiss }]))];
}
