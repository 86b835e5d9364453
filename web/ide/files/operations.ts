import { html } from 'lit';
import { field } from '../../design/controls.ts';
import { confirmDanger, dialog } from '../../design/dialog.ts';
import { plural } from '../../design/format.ts';
import * as explorer from '../api/explorer.ts';
import type { Entry } from '../api/explorer.ts';
import { dropDrafts, moveDrafts } from '../editor/drafts.ts';
import { currentRoute, go, isWithin, join, parentOf } from '../shell/route.ts';
import { extensionOf } from './kinds.ts';

let clipboard: { how: 'move' | 'copy'; folder: string; entries: Entry[] } | undefined;

export const canPaste = () => clipboard !== undefined;

export function isCut(folder: string, name: string): boolean {
  return clipboard?.how === 'move' && clipboard.folder === folder && clipboard.entries.some((entry) => entry.name === name);
}

export function hold(how: 'move' | 'copy', folder: string, entries: Entry[]): void {
  clipboard = { how, folder, entries };
}

export async function paste(target: string): Promise<void> {
  if (!clipboard) {
    return;
  }

  const { how, folder, entries } = clipboard;
  const taken = await namesIn(target);
  clipboard = how === 'move' ? undefined : clipboard;
  for (const entry of entries) {
    const name = folder === target && how === 'copy' ? copyName(entry, taken) : entry.name;
    const [from, to] = [join(folder, entry.name), join(target, name)];
    if (from !== to && (!taken.has(name) || await confirmReplace([name]))) {
      await (how === 'move' ? move(from, to, taken.has(name)) : explorer.transfer(how, from, to, taken.has(name)));
      taken.add(name);
    }
  }
}

export function confirmReplace(names: string[]): Promise<boolean> {
  return confirmDanger(
    `Replace ${names.length === 1 ? names[0] : plural(names.length, 'file')}?`,
    names.length === 1 ? 'This folder has something of that name already.' : `These are here already: ${names.slice(0, 20).join(', ')}`,
    'Replace');
}

export const namesIn = async (folder: string) => new Set((await explorer.list(folder)).map((entry) => entry.name));

export const newFile = (folder: string) => askName('New file', 'Create', folder, '', async (path) => {
  await explorer.saveText(path, { content: '', version: '' });
  go({ path });
});

export const newFolder = (folder: string) => askName('New folder', 'Create', folder, '', explorer.createFolder);

export const rename = (folder: string, { name }: Entry) =>
  askName(`Rename ${name}`, 'Rename', folder, name, (path) => move(join(folder, name), path));

export function remove(folder: string, entries: Entry[]): Promise<boolean> {
  const what = entries.length === 1 ? entries[0]?.name : plural(entries.length, 'item');
  const inside = entries.some((entry) => entry.type === 'directory') ? 'Everything inside goes too. ' : '';
  return confirmDanger(`Delete ${what}?`, `${inside}This cannot be undone.`, 'Delete', async () => {
    for (const { name, type } of entries) {
      const path = join(folder, name);
      await explorer.remove(path, type === 'directory');
      dropDrafts(path);
      if (isWithin(currentRoute().path, path)) {
        go({ path: parentOf(path) }, { replace: true });
      }
    }
  });
}

export async function download(path: string): Promise<void> {
  Object.assign(document.createElement('a'), { href: await explorer.downloadLink(path), download: '' }).click();
}

/** The open file, and unsaved text, go along. */
async function move(from: string, to: string, overwrite = false): Promise<void> {
  await explorer.transfer('move', from, to, overwrite);
  moveDrafts(from, to);
  const open = currentRoute();
  if (isWithin(open.path, from)) {
    go({ ...open, path: to + open.path.slice(from.length) }, { replace: true });
  }
}

/** `a copy.txt`, then `a copy 2.txt`. */
function copyName({ name, type }: Entry, taken: Set<string>): string {
  const ending = type !== 'directory' && extensionOf(name) ? `.${extensionOf(name)}` : '';
  const stem = name.slice(0, name.length - ending.length).replace(/ copy( \d+)?$/, '');
  for (let number = 1; ; number++) {
    const candidate = `${stem} copy${number === 1 ? '' : ` ${number}`}${ending}`;
    if (!taken.has(candidate)) {
      return candidate;
    }
  }
}

function askName(title: string, action: string, folder: string, present: string, use: (path: string) => Promise<unknown>) {
  const selectStem = ({ target }: Event) =>
    (target as HTMLInputElement).setSelectionRange(0, present.length - (extensionOf(present) ? extensionOf(present).length + 1 : 0));
  return dialog({
    title,
    action,
    body: field('Name', html`
      <input class="input" name="name" value=${present} required autofocus autocomplete="off" spellcheck="false"
        @focus=${{ handleEvent: selectStem, once: true }}>`),
    async submit(form) {
      const name = String(form.get('name')).trim();
      if (name.includes('/') || ['', '.', '..'].includes(name)) {
        throw new Error('A name cannot be blank or only dots, and cannot hold a slash.');
      }

      if (name !== present) {
        await ((await namesIn(folder)).has(name) ? Promise.reject(new Error(`${name} is here already.`)) : use(join(folder, name)));
      }
    },
  });
}
