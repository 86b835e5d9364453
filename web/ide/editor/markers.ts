import { Decoration, EditorView, MatchDecorator, ViewPlugin, WidgetType, type DecorationSet, type ViewUpdate } from '@codemirror/view';

class Chip extends WidgetType {
  constructor(readonly kind: string) {
    super();
  }

  override eq(other: Chip): boolean {
    return other.kind === this.kind;
  }

  override toDOM(): HTMLElement {
    return Object.assign(document.createElement('span'), { className: 'cm-marker', textContent: this.kind });
  }

  override ignoreEvent(): boolean {
    return false;
  }
}

const matcher = new MatchDecorator({
  regexp: /<!--\s*\{\s*"achill?es-ide-(\w+)".*?-->/g,
  decoration: ([, kind = '']) => Decoration.replace({ widget: new Chip(kind) }),
});

class Markers {
  all: DecorationSet;

  constructor(view: EditorView) {
    this.all = matcher.createDeco(view);
  }

  update(update: ViewUpdate): void {
    this.all = matcher.updateDeco(update, this.all);
  }
}

const markers = ViewPlugin.fromClass(Markers);

/** Folds each of a document's markers into a small label, until the cursor is in it. */
export const foldedMarkers = [
  markers,
  EditorView.decorations.of((view) => (view.plugin(markers)?.all ?? Decoration.none).update({
    filter: (from, to) =>
      !view.state.selection.ranges.some((range) => range.from <= to && range.to >= from && (view.hasFocus || !range.empty)),
  })),
];
