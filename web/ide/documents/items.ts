import { html, nothing } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { ChevronDown, ChevronRight, Plus } from 'lucide';
import { button, iconButton } from '../../design/controls.ts';
import { PluginSlot } from '../plugins/slot.ts';
import { addTo } from './actions.ts';
import { PartItem } from './part-item.ts';

@customElement('ide-document-head')
export class DocumentHead extends PartItem {
  readonly #infoSlot = new PluginSlot(this, 'infoText');

  override render() {
    const { title, text, infoText, children, data: { lead } } = this.model;
    const isRepeated = text.split('\n', 1)[0]?.replace(/^# +/, '') === title;
    const infoTools = this.bench.plugins.at('infoText').length ? html`<div class="row">${this.#infoSlot.buttons()}</div>` : nothing;
    return this.frame('Document', 'text', html`
      ${lead ? html`<pre class="code muted">${lead}</pre>` : nothing}
      ${this.editable('title', title && !isRepeated ? html`<h2 class="title">${title}</h2>` : nothing)}
      <div class="description">${this.editable('infoText', infoText ? html`<p>${infoText}</p>` : nothing)}${infoTools}</div>
      ${this.#infoSlot.container()}
      ${this.text(children.length ? '' : 'Write something, or add a chapter.')}`);
  }
}

@customElement('chapter-item')
export class ChapterItem extends PartItem {
  @property({ type: Number }) number = 1;

  /** What the user chose in this page, which is not saved. */
  @state() isFolded?: boolean;

  override render() {
    const { model, bench, number } = this;
    const isFolded = this.isFolded ?? model.comments.collapsed === true;
    const fold = () => (this.isFolded = !isFolded);
    return html`
      ${this.frame(`Chapter ${number}`, 'title', html`
        <div class="chapter-title level-${model.data.level ?? 2}">
          ${iconButton(`${isFolded ? 'Expand' : 'Collapse'} chapter ${number}`, isFolded ? ChevronRight : ChevronDown, fold, {
            look: isFolded ? 'quiet small' : 'quiet small open',
          })}
          ${this.editable('title', html`<h2 class=${model.title ? '' : 'blank'}>${model.title || `Chapter ${number}`}</h2>`)}
        </div>`)}
      <div class=${isFolded ? 'folded' : ''}>
        ${repeat(model.paragraphs, (paragraph) => paragraph, (paragraph, at) => html`
          <paragraph-item .bench=${bench} .model=${paragraph} .revision=${paragraph.revision} .number="${number}.${at + 1}"
            data-paragraph-id=${paragraph.id}></paragraph-item>`)}
        ${model.paragraphs.length ? nothing : button('Add paragraph', () => addTo(model, bench), { icon: Plus, look: 'quiet small' })}
      </div>`;
  }
}

@customElement('paragraph-item')
export class ParagraphItem extends PartItem {
  @property() number = '';

  override render() {
    return this.frame(`Paragraph ${this.number}`, 'text', this.text('Empty paragraph'));
  }
}
