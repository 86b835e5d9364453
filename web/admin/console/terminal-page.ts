import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';
import '@xterm/xterm/css/xterm.css';
import { html } from 'lit';
import { customElement, query } from 'lit/decorators.js';
import { RotateCcw } from 'lucide';
import { iconButton } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { isDark, theme } from '../../design/theme.ts';
import { toast } from '../../design/toast.ts';
import { getWorkspace } from '../api/workloads.ts';
import { named } from '../shared/parts.ts';
import { Remote } from '../shared/remote.ts';
import { bar, ending, parameters, targetMenu } from './bar.ts';
import { asAdmin, type ConsoleEvent, ConsoleLink } from './link.ts';
import { dark, light } from './terminal-theme.ts';
import './terminal.css';

const font = '"JetBrains Mono", ui-monospace, monospace';

/** What a phone's keyboard lacks. An arrow is its last letter, since its start depends on the program's mode. */
const keys = { Esc: '\x1b', Tab: '\t', 'Ctrl+C': '\x03', 'Ctrl+D': '\x04', Left: 'D', Down: 'B', Up: 'A', Right: 'C' };

@customElement('terminal-page')
export class TerminalPage extends LightElement {
  @query('.screen') private screen!: HTMLElement;

  readonly #agent = parameters.get('agent') ?? '';
  readonly #workspace = new Remote(this, getWorkspace);
  readonly #fit = new FitAddon();
  readonly #terminal = new Terminal({ fontFamily: font, fontSize: 13, lineHeight: 1.25, scrollback: 10_000, minimumContrastRatio: 4.5 });
  readonly #link = new ConsoleLink({
    ...asAdmin('terminals'),
    request: () => ({ agent: this.#agent, shell: parameters.get('shell'), ...this.#size }),
    receive: (event) => this.#receive(event),
    changed: () => this.requestUpdate(),
  });

  /** Output up to here was first shown on an earlier page, which has answered its questions to the terminal. */
  #replayUntil = 0;
  #hasConnected = false;

  get #size() {
    return { cols: Math.min(this.#terminal.cols, 1000), rows: Math.min(this.#terminal.rows, 1000) };
  }

  override render() {
    const targets = targetMenu('Where the shell runs', [['', 'Workspace'], ...named(this.#workspace.value?.agents ?? [])], this.#agent);
    return html`
      ${bar('Terminal', this.#link, targets, iconButton('End this shell and start another', RotateCcw, () => this.#restart()))}
      <main><div class="screen"></div>${ending(this.#link, 'New shell', () => this.#restart())}</main>
      <footer>
        <span class="grow">${this.#agent ? `Beside the agent ${this.#agent}` : 'On this machine, not isolated'}</span>
        <span><kbd>Ctrl+Shift+C</kbd> copies</span>
        <span><kbd>Ctrl+.</kbd> leaves the terminal</span>
        <div class="keys" @pointerdown=${(event: Event) => event.preventDefault()}>
          ${Object.entries(keys).map(([name, key]) => html`<button class="button" @click=${() => this.#press(key)}>${name}</button>`)}
        </div>
      </footer>`;
  }

  protected override async firstUpdated(): Promise<void> {
    // The terminal measures its characters once.
    await document.fonts.load(`13px ${font}`).catch(() => undefined);
    const terminal = this.#terminal;
    const paint = () => terminal.options.theme = isDark() ? dark : light;
    paint();
    theme.addEventListener('change', paint);
    terminal.loadAddon(this.#fit);
    terminal.open(this.screen);
    terminal.attachCustomKeyEventHandler((event) => this.#isForProgram(event));
    terminal.onData((data) => this.#type(data));
    terminal.onResize(() => this.#link.send({ type: 'resize', ...this.#size }));
    terminal.onTitleChange((title) => document.title = `${title.slice(0, 100) || 'Terminal'} · Ploinky`);
    this.#fit.fit();
    new ResizeObserver(() => this.#fit.fit()).observe(this.screen);
    terminal.focus();
    await this.#link.resumeOrStart();
  }

  #receive(event: ConsoleEvent): void {
    if (event.type === 'ready') {
      this.#replayUntil = this.#link.isResumed && !this.#hasConnected ? event.end : 0;
      this.#hasConnected = true;
      this.#link.send({ type: 'resize', ...this.#size });
    } else if (event.type === 'output') {
      this.#terminal.write(event.data, () => {
        this.#replayUntil = event.at >= this.#replayUntil ? 0 : this.#replayUntil;
        this.#link.drawn(event.at);
      });
    } else if (event.type === 'gap') {
      // Ends whatever escape sequence was cut. A change of size then makes a full-screen program draw itself again.
      this.#terminal.write('\x18\x1b[0m\r\n\x1b[3m[earlier output is not kept]\x1b[0m\r\n');
      this.#link.send({ type: 'resize', ...this.#size, rows: Math.max(1, this.#size.rows - 1) });
      setTimeout(() => this.#link.send({ type: 'resize', ...this.#size }), 100);
    } else if (event.type === 'error') {
      toast(event.message, 'danger');
    }
  }

  /** A long paste goes in pieces that the server takes, cut between whole characters. */
  #type(data: string): void {
    for (const [piece] of this.#replayUntil > 0 ? [] : data.toWellFormed().matchAll(/.{1,65536}/gsu)) {
      this.#link.send({ type: 'input', data: piece });
    }
  }

  #press(key: string): void {
    const arrow = this.#terminal.modes.applicationCursorKeysMode ? '\x1bO' : '\x1b[';
    this.#terminal.input(/[A-D]/.test(key) ? arrow + key : key);
  }

  #isForProgram(event: KeyboardEvent): boolean {
    const isCopy = event.ctrlKey && event.shiftKey && event.code === 'KeyC';
    const isLeave = event.ctrlKey && event.key === '.';
    if (event.type === 'keydown' && (isCopy || isLeave)) {
      event.preventDefault();
      void (isCopy ? navigator.clipboard.writeText(this.#terminal.getSelection()) : this.querySelector('select')?.focus());
    }

    return !isCopy && !isLeave;
  }

  async #restart(): Promise<void> {
    await this.#link.start();

    // Written and not called, so that it comes after whatever of the old shell's is still waiting to be drawn.
    this.#terminal.write('\x18\x1bc');
    this.#terminal.focus();
  }
}
