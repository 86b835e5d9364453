import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { Plus } from 'lucide';
import { button } from '../../design/controls.ts';
import { notice } from '../../design/states.ts';
import { keepDraft, partsWithDrafts, readDraft } from '../editor/drafts.ts';
import { hrefOf } from '../shell/route.ts';
import { addTo } from './actions.ts';
import './items.ts';
import type { ChapterItem } from './items.ts';
import type { PartItem } from './part-item.ts';
import type { Field, Part } from './part.ts';
import { contents, references } from './sections.ts';
import { BenchElement } from './workbench.ts';

/** How many chapters are drawn at a time, so that a long document can be used while the rest arrives. */
const batch = 12;

/** The document itself, from its title to its references. */
@customElement('ide-sheet')
export class Sheet extends BenchElement {
  @state() private drawn = batch;

  override connectedCallback(): void {
    super.connectedCallback();
    this.follow(this.bench.document);
  }

  async reveal(part: Part, field?: Field): Promise<void> {
    const chapter = part.level === 'paragraph' ? part.parent : part;
    this.drawn = Math.max(this.drawn, (chapter?.index ?? 0) + 1);
    await this.updateComplete;
    const holder = [...this.querySelectorAll<ChapterItem>('chapter-item')].find(({ model }) => model === chapter);
    if (holder && part !== chapter) {
      holder.isFolded = false;
    }

    await holder?.updateComplete;
    const item = [holder, ...(holder ?? this).querySelectorAll<PartItem>('paragraph-item, ide-document-head')]
      .find((candidate) => candidate?.model === part);
    await item?.updateComplete;
    const frame = item?.querySelector<HTMLElement>('.part');
    frame?.scrollIntoView({ block: field || part !== chapter ? 'nearest' : 'start' });
    await (field ? item?.edit(field) : frame?.focus({ preventScroll: true }));
  }

  override render() {
    const { bench, bench: { document, document: { root } } } = this;
    return html`
      <article class="sheet">
        ${this.#warnings()}
        <ide-document-head .bench=${bench} .model=${root} .revision=${root.revision}></ide-document-head>
        ${contents(bench)}
        ${repeat(root.chapters.slice(0, this.drawn), (chapter) => chapter, (chapter, at) => html`
          <chapter-item .bench=${bench} .model=${chapter} .revision=${chapter.revision} .number=${at + 1} data-chapter-id=${chapter.id}>
          </chapter-item>`)}
        <div class="adder">${button('Add chapter', () => addTo(root, bench), { icon: Plus, look: 'quiet small' })}</div>
        ${references(document)}
      </article>`;
  }

  protected override updated(): void {
    const { drawn } = this;
    if (drawn < this.bench.document.root.chapters.length) {
      setTimeout(() => this.isConnected && (this.drawn = Math.max(this.drawn, drawn + batch)));
    }
  }

  #discard(key: string): void {
    keepDraft(this.bench.document.path, key);
    this.requestUpdate();
  }

  #warnings() {
    const { document, document: { path } } = this.bench;
    const source = hrefOf({ path, view: 'source' });
    const orphans = partsWithDrafts(path).filter((key) => {
      const [documentId, id] = JSON.parse(key) as [string | null, string];
      return (documentId ?? undefined) === document.documentId && !document.find(id);
    });
    return [
      readDraft(path) ? notice('warn', html`The <a href=${source}>source</a> has changes that are not saved.`) : nothing,
      document.file.warnings.map((warning) => notice('warn', warning)),
      orphans.map((key) => notice('warn', html`
        <p>This text was not saved, and its place in the document has gone.</p>
        <pre class="theirs">${readDraft(path, key)?.text}</pre>
        ${button('Discard it', () => this.#discard(key), { look: 'small' })}`)),
    ];
  }
}
