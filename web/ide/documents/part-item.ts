import { html, nothing, type TemplateResult } from 'lit';
import { property, state } from 'lit/decorators.js';
import { Code, MessageSquarePlus, Pencil } from 'lucide';
import { iconButton } from '../../design/controls.ts';
import { PluginSlot } from '../plugins/slot.ts';
import { menuButton } from '../shell/menu.ts';
import '../variables/chips.ts';
import { menuOf } from './actions.ts';
import { addComment, comments } from './comments.ts';
import './editable.ts';
import type { Editable } from './editable.ts';
import { attachments } from './media.ts';
import type { Field, Part } from './part.ts';
import { prose } from './prose.ts';
import { BenchElement } from './workbench.ts';

/** What the document's head, a chapter and a paragraph have in common: tools, commands, attachments, comments and plugins. */
export class PartItem extends BenchElement {
  @property({ attribute: false }) model!: Part;
  /** The model is changed in place, so this says when to draw it again. */
  @property({ type: Number }) revision = 0;

  /** A long document has thousands of tools, so a part gets its own only when the user comes to it. */
  @state() protected wasVisited = false;

  readonly pluginSlot = new PluginSlot(this);

  /** What a plugin finds when it looks for its host. */
  readonly webSkelPresenter: object = this.pluginSlot.presenter;

  async edit(field: Field): Promise<void> {
    await this.updateComplete;
    await this.querySelector<Editable>(`:scope > .part ide-editable[field=${field}]`)?.edit();
  }

  protected frame(label: string, main: Field, content: unknown): TemplateResult {
    const { model, bench } = this;
    const visit = () => (this.wasVisited = true);
    const chips = model.commands ? html`<ide-chips .bench=${bench} .commands=${model.commands}></ide-chips>` : nothing;
    return html`
      <div class="part" role="group" aria-label=${label} tabindex="0" @pointerenter=${visit} @focusin=${visit}>
        ${this.wasVisited ? this.#tools(main) : nothing}
        ${content}${attachments(model)}${this.editable('commands', chips)}${comments(model, bench.document)}
        ${this.pluginSlot.container()}
      </div>`;
  }

  protected editable(field: Field, shown: unknown): TemplateResult {
    return html`<ide-editable field=${field} .bench=${this.bench} .owner=${this.model} .shown=${shown} .saved=${this.model[field]}>
    </ide-editable>`;
  }

  protected text(placeholder: string): TemplateResult {
    const { text } = this.model;
    return this.editable('text', text ? prose(text, this.bench) : placeholder ? html`<p class="blank">${placeholder}</p>` : nothing);
  }

  #tools(main: Field) {
    const { model, bench } = this;
    const look = 'quiet small';
    return html`
      <div class="tools">
        ${iconButton(`Edit ${main}`, Pencil, () => this.edit(main), { look })}
        ${iconButton('Edit commands', Code, () => this.edit('commands'), { look })}
        ${iconButton('Comment', MessageSquarePlus, () => addComment(model, bench.document), { look })}
        ${this.pluginSlot.buttons()}
        ${menuButton(`More for this ${model.level}`, () => menuOf(model, bench))}
      </div>`;
  }
}
