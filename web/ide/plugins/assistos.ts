import { storeBlob } from '../../client/blobs.ts';
import { parseOrNothing } from '../../client/http.ts';
import { messageOf } from '../../design/errors.ts';
import { textOf } from '../../design/format.ts';
import { toast } from '../../design/toast.ts';
import { call, textIn } from '../api/mcp.ts';
import { soplang } from '../api/soplang.ts';
import { blobShelf, blobUrl } from '../documents/attachments.ts';
import { output } from '../documents/console.ts';
import type { Workbench } from '../documents/workbench.ts';
import './custom-select.ts';
import { documentModule } from './document-module.ts';
import { closeModal, showModal } from './modals.ts';
import { sanitize, unsanitize } from './template.ts';

let current: Workbench | undefined;

/** Makes this the document that plugins act on, until `signal` aborts. Their dialogs then close with it. */
export function offerToPlugins(bench: Workbench, signal: AbortSignal): void {
  current = bench;
  signal.addEventListener('abort', () => {
    current = current === bench ? undefined : current;
    document.querySelectorAll<HTMLDialogElement>('dialog.modal').forEach((dialog) => dialog.close());
  });
}

function open(docId?: string): Workbench {
  if (!current || (docId !== undefined && docId !== current.document.root.id)) {
    throw new Error(current ? `The document '${docId}' is not the one that is open.` : 'No document is open.');
  }

  return current;
}

const workspace: AssistOS.WorkspaceModule = {
  getCommands: () => soplang('get_commands'),
  getCustomTypes: () => soplang('get_types'),
  insertTableRow: async (doc, name, row, position) => open(doc).variables.change('Table.insert', name, row, position),
  updateTableRow: async (doc, name, row) => open(doc).variables.change('Table.updateRow', name, row),
  deleteTableRow: async (doc, name, truid) => open(doc).variables.change('Table.deleteRow', name, truid),
};

const modules = new Map<string, unknown>([['document', documentModule(open)], ['workspace', workspace], ['space', workspace]]);

function showToast(message: string, type = 'info', milliseconds?: number): void {
  toast(textOf(message), type === 'error' || type === 'warning' ? 'danger' : 'ok', milliseconds);
}

const api: AssistOS.Api = {
  showToast,
  loadModule(name: string) {
    if (!modules.has(name)) {
      throw new Error(`There is no module '${name}'. The modules are ${[...modules.keys()].join(', ')}.`);
    }

    return modules.get(name) as AssistOS.DocumentModule & AssistOS.WorkspaceModule;
  },
  async loadifyComponent<Result>(element: HTMLElement, work: () => Result): Promise<Awaited<Result>> {
    element.ariaBusy = 'true';
    try {
      return await work();
    } finally {
      element.ariaBusy = null;
    }
  },
  appServices: {
    async callTool(agent, tool, args) {
      const raw = await call(agent, tool, args);
      return { text: textIn(raw), json: parseOrNothing(textIn(raw)), blocks: raw.content ?? [], raw };
    },
    uploadBlob: (file, progressed) => storeBlob(blobShelf, file, { progressed: (sent) => progressed?.(sent / (file.size || 1)) }),
    blobUrl,
  },
  UI: {
    showModal,
    closeModal,
    showToast,
    sanitize,
    unsanitize,
    createElement(tag, parent, props = {}, attributes = {}) {
      const element = Object.assign(document.createElement(tag), { props });
      Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, textOf(value)));
      (typeof parent === 'string' ? document.querySelector(parent) : parent)?.append(element);
      return element;
    },
  },
};

Object.assign(globalThis, {
  assistOS: api,
  showApplicationError(title: string, message: string, detail?: unknown) {
    toast(`${title}: ${messageOf(message)}`, 'danger');
    output.problem(title, `${messageOf(message)}${detail ? `\n${messageOf(detail)}` : ''}`);
  },
});
