import { html, nothing, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { until } from 'lit/directives/until.js';
import { Puzzle } from 'lucide';
import type { Tone } from '../../design/controls.ts';
import { textOf } from '../../design/format.ts';
import { icon } from '../../design/icon.ts';
import type { PartItem } from '../documents/part-item.ts';
import type { Plugin } from './catalog.ts';
import { openModal } from './modals.ts';
import { report } from './reports.ts';

const tones: Record<string, Tone> = { ok: 'ok', success: 'ok', error: 'danger', warning: 'warn' };

/** Where a part's plugins are offered, and where an embedded one is shown. One is open at a time. */
export class PluginSlot {
  readonly presenter: AssistOS.Host = {
    updateStatus: (status, _, plugin) => this.item.bench.document.updateComments(this.item.model, () => ({ status, plugin })),
    closePlugin: () => this.#close(),
  };

  #open?: { plugin: Plugin; element: HTMLElement; life: AbortController };

  constructor(private readonly item: PartItem, private readonly special?: 'infoText') {
    item.addController({
      // A part that gains a marker gains another id, which its open plugin has to learn.
      hostUpdated: () => this.#open?.element.setAttribute('data-context', this.#context()),
      hostDisconnected: () => this.#close(),
    });
  }

  get #location(): string {
    return this.special ?? this.item.model.level;
  }

  get #plugins(): Plugin[] {
    return this.item.bench.plugins.at(this.#location);
  }

  buttons(): TemplateResult[] {
    return this.#plugins.map((plugin) => html`
      <button type="button" class="button quiet small square" aria-label=${plugin.label} title=${plugin.label}
        @click=${() => this.#toggle(plugin)}>${guard([plugin], () => iconOf(plugin))}</button>`);
  }

  /** With the status that a plugin last gave the part, which opens that plugin. */
  container(): TemplateResult {
    const { status, plugin: tag } = this.special ? {} : this.item.model.comments;
    const plugin = this.#plugins.find((candidate) => candidate.tag === tag);
    return html`
      ${status ? html`
        <button type="button" class="badge ${tones[textOf(status)] ?? 'neutral'}" @click=${() => plugin && this.#toggle(plugin)}>
          ${plugin?.label ?? 'Status'}: ${textOf(status)}
        </button>` : nothing}
      <div class="${this.#location}-plugin-container"></div>`;
  }

  async #toggle(plugin: Plugin): Promise<void> {
    try {
      await plugin.load();
    } catch (error) {
      report(plugin.tag, error);
      return;
    }

    const wasOpen = this.#open?.plugin === plugin && this.#open.element.isConnected;
    this.#close();
    if (!wasOpen) {
      this.#show(plugin);
    }
  }

  #show(plugin: Plugin): void {
    const [element, life, { type, autoPin }] = [document.createElement(plugin.tag), new AbortController(), plugin.config];
    Object.assign(element.dataset, { presenter: plugin.tag, context: this.#context(), type: this.#location, pin: autoPin === true });
    this.#open = { plugin, element, life };
    if (type === 'modal') {
      openModal(element, plugin.label);
      return;
    }

    element.className = autoPin === true ? 'assistos-plugin pinned' : 'assistos-plugin';
    const container = this.item.querySelector(`.${this.#location}-plugin-container`);
    container?.append(element);
    addEventListener('click', (event) => {
      const isInside = event.composedPath().some((at) => at === container?.parentElement || at instanceof HTMLDialogElement);
      if (!isInside && !element.classList.contains('pinned')) {
        this.#close();
      }
    }, { signal: life.signal, capture: true });
  }

  #close(): void {
    this.#open?.life.abort();
    this.#open?.element.closest('dialog')?.close();
    this.#open?.element.remove();
    this.#open = undefined;
  }

  #context(): string {
    const { id, level, parent } = this.item.model;
    const place = { hostSelector: `${level}-item[data-${level}-id="${CSS.escape(id)}"]`, hostType: level };
    return encodeURIComponent(JSON.stringify(this.special ? { infoText: '' }
      : !parent ? { documentId: id }
      : level === 'chapter' ? { chapterId: id, ...place }
      : { chapterId: parent.id, paragraphId: id, ...place }));
  }
}

function iconOf(plugin: Plugin): unknown {
  const url = plugin.iconUrl;
  const plain = url ? html`<img class="icon" src=${url} alt="">` : icon(Puzzle);
  return plugin.config.iconComponent ? until(plugin.customIcon().then((element) => element ?? plain), plain) : plain;
}
