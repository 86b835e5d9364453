import { html, nothing } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { styleMap } from 'lit/directives/style-map.js';
import { Code, FileQuestion, PanelRight, Play, Printer, SquareTerminal } from 'lucide';
import { button, iconButton } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { messageOf } from '../../design/errors.ts';
import { icon, type IconNode } from '../../design/icon.ts';
import { empty, loading, notice } from '../../design/states.ts';
import { whenDiskChanges } from '../api/explorer.ts';
import { soplang, type Run } from '../api/soplang.ts';
import type { Bar } from '../files/file-view.ts';
import { offerToPlugins } from '../plugins/assistos.ts';
import { Plugins } from '../plugins/catalog.ts';
import { pagePresenter } from '../plugins/page-presenter.ts';
import { go, nameOf } from '../shell/route.ts';
import { splitter } from '../shell/splitter.ts';
import { Stored } from '../shell/stored.ts';
import '../variables/inspector.ts';
import { Variables } from '../variables/variables.ts';
import { output } from './console.ts';
import { OpenDocument } from './open-document.ts';
import type { PartItem } from './part-item.ts';
import './sheet.ts';
import type { Sheet } from './sheet.ts';
import type { Workbench } from './workbench.ts';

const inspectorWidth = new Stored('inspectorWidth', 336);

/** A Markdown file as a live document: the sheet, its console, and the panel of its variables. */
@customElement('document-view-page')
export class DocumentViewPage extends LightElement {
  @property() path = '';
  @property({ attribute: false }) bar: Bar = () => nothing;

  @state() private bench?: Workbench;
  @state() private fault?: string;
  /** Until the user chooses, a wide screen shows the panel beside a document that has something to put in it. */
  @state() private wantsInspector?: boolean;

  @query('ide-sheet') private sheet?: Sheet;

  webSkelPresenter?: AssistOS.Page;

  #opened?: AbortController;

  override connectedCallback(): void {
    super.connectedCallback();
    output.addEventListener('change', () => this.requestUpdate(), { signal: this.signal });
    void this.#open();
  }

  override render() {
    const { bench, fault, path } = this;
    if (!bench) {
      const source = button('Open the source', () => go({ path, view: 'source' }), { icon: Code });
      return html`${this.bar(nothing)}${fault ? empty(FileQuestion, 'This cannot be shown as a document', fault, source) : loading()}`;
    }

    const { hasCommands, file: { blocks } } = bench.document;
    const hasInspector = this.wantsInspector ?? (innerWidth >= 1100 && (hasCommands || blocks.length > 0));
    const run = () => this.#run(nameOf(path), 'build_document', bench.document.address);
    return html`
      ${this.bar(html`
        ${this.#chooser(bench.document)}
        ${hasCommands ? button('Run', run, { icon: Play, look: 'small primary' }) : nothing}
        ${toggle('Console', SquareTerminal, output.isOpen, () => output.show(!output.isOpen), output.unseen)}
        ${toggle('Variables and outline', PanelRight, hasInspector, () => (this.wantsInspector = !hasInspector))}
        <span class="wide">${iconButton('Print', Printer, () => print(), { look: 'quiet small' })}</span>`)}
      ${fault ? notice('warn', `This may be out of date. ${fault}`) : nothing}
      <div class="desk" style=${styleMap({ '--inspector': `${inspectorWidth.value}px` })}>${keyed(bench, html`
        <div class="paper">
          <ide-sheet .bench=${bench}></ide-sheet>
          ${output.isOpen ? html`<ide-console></ide-console>` : nothing}
        </div>
        ${hasInspector ? html`
          ${splitter('Width of the variables', inspectorWidth, -1, () => this.requestUpdate())}
          <ide-inspector class="inspector" .bench=${bench}></ide-inspector>` : nothing}`)}
      </div>`;
  }

  #chooser({ file: { documentIds }, root }: OpenDocument) {
    return documentIds.length < 2 ? nothing : html`
      <select class="input" aria-label="Document" @change=${(event: Event) => this.#open((event.target as HTMLSelectElement).value)}>
        ${documentIds.map((id) => html`<option .value=${id} .selected=${id === root.id}>${id}</option>`)}
      </select>`;
  }

  async #open(documentId?: string): Promise<void> {
    this.#opened?.abort();
    this.#opened = new AbortController();
    const signal = AbortSignal.any([this.signal, this.#opened.signal]);
    const document = new OpenDocument(this.path, documentId);
    const load = () => document.load().then(() => (this.fault = undefined), (error: unknown) => (this.fault = messageOf(error)));
    const [plugins] = await Promise.all([Plugins.load(), load()]);
    if (this.fault || signal.aborted) {
      return;
    }

    const bench: Workbench = {
      document,
      plugins,
      variables: new Variables(document, signal),
      reveal: async (part, field) => this.sheet?.reveal(part, field),
      runBlock: (code) => this.#runBlock(document, code),
    };
    document.addEventListener('change', () => this.requestUpdate());
    whenDiskChanges(load, signal);
    offerToPlugins(bench, signal);
    this.webSkelPresenter = pagePresenter(bench, () => this.querySelector<PartItem>('ide-document-head')?.pluginSlot);
    this.bench = bench;
  }

  /** The code that is shown is what runs. Only where a file has several documents is the block's place needed to tell which. */
  #runBlock({ address: { path }, file: { blocks, documentIds } }: OpenDocument, code: string): Promise<void> {
    const block = documentIds.length > 1 ? blocks.find((other) => other.code === code) : undefined;
    return this.#run(`A block of ${nameOf(this.path)}`, 'run_block', block ? { path, index: block.index } : { path, code });
  }

  async #run(title: string, tool: string, args: object): Promise<void> {
    await output.run(title, () => soplang<Run>(tool, args));
    await this.bench?.variables.refresh();
  }
}

function toggle(label: string, shape: IconNode, isOn: boolean, flip: () => void, news = 0) {
  return html`
    <button type="button" class="button quiet small square" aria-label=${label} title=${label} aria-pressed=${isOn} @click=${flip}>
      ${icon(shape)}${news ? html`<span class="dot danger"></span>` : nothing}
    </button>`;
}
