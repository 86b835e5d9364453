import { html, nothing } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import {
  Activity, ArrowUpRight, BookOpen, Boxes, Compass, FlaskConical, FolderOpen, HardDrive, LayoutGrid, ListChecks, LogOut, Menu,
  MessagesSquare, ScrollText, Settings, ShieldCheck, SquareTerminal,
} from 'lucide';
import { post } from '../../client/http.ts';
import { iconButton } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { icon, type IconNode } from '../../design/icon.ts';
import { empty } from '../../design/states.ts';
import '../../design/theme.ts';
import { getWorkspace } from '../api/workloads.ts';
import { brand } from '../shared/parts.ts';
import { Remote } from '../shared/remote.ts';
import './blobs/blobs-page.ts';
import './catalog/catalog-page.ts';
import './layout.css';
import { currentRoute, to } from './layout.ts';
import './playground/playground-page.ts';
import { countWaiting } from './review/approvals-page.ts';
import './review/audit-page.ts';
import './settings/settings-page.ts';
import './shell.css';
import './tasks/task-page.ts';
import './tasks/tasks-page.ts';
import './workloads/workload-page.ts';
import './workloads/workloads-page.ts';

interface Section {
  title: string;
  icon: IconNode;
  /** Given the rest of the address. */
  page: (first?: string, second?: string) => unknown;
}

const sections = new Map<string, Section>(Object.entries({
  workloads: {
    title: 'Workloads',
    icon: Boxes,
    page: (name) => (name ? keyed(name, html`<workload-page .name=${name}></workload-page>`) : html`<workloads-page></workloads-page>`),
  },
  catalog: { title: 'Catalog', icon: LayoutGrid, page: (tab) => html`<catalog-page .tab=${tab}></catalog-page>` },
  playground: {
    title: 'Playground',
    icon: FlaskConical,
    page: (workload, tool) => html`<playground-page .workload=${workload} .tool=${tool}></playground-page>`,
  },
  tasks: {
    title: 'Tasks',
    icon: ListChecks,
    // The list stays behind an open task, so that going back finds it where it was.
    page: (id) => html`<tasks-page ?hidden=${Boolean(id)}></tasks-page>${id ? html`<task-page .task=${id}></task-page>` : nothing}`,
  },
  approvals: { title: 'Approvals', icon: ShieldCheck, page: () => html`<approvals-page></approvals-page>` },
  audit: { title: 'Audit log', icon: ScrollText, page: () => html`<audit-page></audit-page>` },
  blobs: { title: 'Blobs', icon: HardDrive, page: (shelf = '') => keyed(shelf, html`<blobs-page .shelf=${shelf}></blobs-page>`) },
  settings: { title: 'Settings', icon: Settings, page: (tab) => html`<settings-page .tab=${tab}></settings-page>` },
} satisfies Record<string, Section>));

@customElement('dash-shell')
export class Shell extends LightElement {
  @state() private route = currentRoute();
  @state() private isMenuOpen = false;

  readonly #workspace = new Remote(this, getWorkspace, 30_000);
  readonly #waiting = new Remote(this, countWaiting, 10_000);

  get #sectionName(): string {
    return this.route[0] || 'workloads';
  }

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener('hashchange', () => this.#navigate(), { signal: this.signal });
    this.addEventListener('waiting-changed', () => this.#waiting.refresh());
    this.addEventListener('keydown', ({ key }) => this.isMenuOpen &&= key !== 'Escape');
  }

  override render() {
    const section = sections.get(this.#sectionName);
    const workspace = this.#workspace.value;
    document.title = `${section?.title ?? 'Not found'} · Ploinky`;
    return html`
      <button class="button skip" @click=${() => this.querySelector('main')?.focus()}>Skip to the page</button>
      <header class="side ${this.isMenuOpen ? 'open' : ''}">
        <div class="row top">
          <span class="grow row">${brand()}</span>
          <button class="button square quiet opener" aria-label="Menu" aria-expanded=${this.isMenuOpen}
            @click=${() => this.isMenuOpen = !this.isMenuOpen}>${icon(Menu)}</button>
        </div>
        <nav aria-label="Dashboard" @click=${() => this.isMenuOpen = false}>
          ${[...sections].map(([name, one]) => this.#entry(name, one))}
          <p>Open</p>
          ${outward('Explorer', FolderOpen, '/explorer/')}
          ${outward('Terminal', SquareTerminal, '/webtty')}
          ${outward('Chat', MessagesSquare, '/webchat')}
          ${workspace?.aspire_url ? outward('Aspire dashboard', Activity, workspace.aspire_url) : nothing}
          ${outward('API reference', BookOpen, '/api/doc')}
        </nav>
        <div class="row foot">
          <div class="grow">
            <div class="truncate">${workspace?.name}</div>
            <div class="muted small">${workspace ? `Version ${workspace.version}` : nothing}</div>
          </div>
          <ui-theme-switch></ui-theme-switch>
          ${iconButton('Log out', LogOut, logOut)}
        </div>
      </header>
      <main tabindex="-1">
        ${section?.page(this.route[1], this.route[2]) ?? empty(Compass, 'There is no such page', 'Choose one from the menu.')}
      </main>`;
  }

  #entry(name: string, section: Section) {
    const waiting = name === 'approvals' ? this.#waiting.value : undefined;
    return html`
      <a href=${to(name)} aria-current=${name === this.#sectionName ? 'page' : 'false'}>
        ${icon(section.icon)}<span class="grow">${section.title}</span>
        ${waiting ? html`<span class="badge warn">${waiting}</span>` : nothing}
      </a>`;
  }

  /** If the link that was followed has gone with its page, the keyboard starts from the new page's top. */
  async #navigate(): Promise<void> {
    const before = this.#sectionName;
    this.route = currentRoute();
    await this.updateComplete;
    if (before !== this.#sectionName) {
      scrollTo(0, 0);
    }

    if (document.activeElement === document.body || !document.activeElement?.checkVisibility()) {
      this.querySelector('main')?.focus();
    }
  }
}

function outward(title: string, shape: IconNode, url: string) {
  return html`<a href=${url} target="_blank" rel="noopener">${icon(shape)}<span class="grow">${title}</span>${icon(ArrowUpRight)}</a>`;
}

async function logOut(): Promise<void> {
  await post('/auth/logout');
  location.assign('/auth/login?with=token&returnTo=/dashboard');
}
