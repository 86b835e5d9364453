import { ArrowDown, ArrowUp, BookMarked, ClipboardPaste, Copy, Heading, Info, List, Pilcrow, Plus, Scissors, Trash2 } from 'lucide';
import { confirmDanger } from '../../design/dialog.ts';
import { plural } from '../../design/format.ts';
import type { Menu, MenuItem } from '../shell/menu.ts';
import type { OpenDocument } from './open-document.ts';
import type { Part } from './part.ts';
import { editReference } from './sections.ts';
import type { Workbench } from './workbench.ts';

/** A paragraph that is cut stays where it is until it is pasted. */
let clipboard: { source: OpenDocument; paragraph: Part; isCut: boolean } | undefined;

export async function addTo(parent: Part, bench: Workbench, position?: () => number): Promise<void> {
  const added = await bench.document.add(parent, {}, position);
  if (added) {
    await bench.reveal(added, added.level === 'chapter' ? 'title' : 'text');
  }
}

export function menuOf(part: Part, bench: Workbench): Menu {
  const { document } = bench;
  const { parent, level, index } = part;
  if (!parent) {
    return documentMenu(part, bench);
  }

  const after = () => part.index + 1;
  const move = (by: number) => document.move(part, parent, () => part.index + by).then(() => bench.reveal(part));
  const hold = (isCut: boolean) => (clipboard = { source: document, paragraph: part, isCut });
  const pasting: MenuItem = {
    label: 'Paste paragraph',
    icon: ClipboardPaste,
    action: () => (level === 'chapter' ? paste(document, part) : paste(document, parent, part)),
    disabled: !clipboard,
  };

  return [
    [
      { label: `Add ${level} below`, icon: Plus, action: () => addTo(parent, bench, after) },
      ...level === 'chapter' ? [{ label: 'Add paragraph', icon: Pilcrow, action: () => addTo(part, bench) }] : [],
      { label: 'Move up', icon: ArrowUp, action: () => move(-1), disabled: index === 0 },
      { label: 'Move down', icon: ArrowDown, action: () => move(1), disabled: index === parent.children.length - 1 },
    ],
    level === 'chapter' ? [pasting] : [
      { label: 'Cut', icon: Scissors, action: () => hold(true) },
      { label: 'Copy', icon: Copy, action: () => hold(false) },
      pasting,
    ],
    [{ label: 'Delete', icon: Trash2, action: () => remove(part, document), danger: true }],
  ];
}

function documentMenu(root: Part, bench: Workbench): Menu {
  const { document } = bench;
  const hasContents = Boolean(root.comments.toc);
  return [
    [
      { label: 'Edit title', icon: Heading, action: () => bench.reveal(root, 'title') },
      { label: 'Edit description', icon: Info, action: () => bench.reveal(root, 'infoText') },
    ],
    [
      { label: 'Add first chapter', icon: Plus, action: () => addTo(root, bench, () => 0) },
      { label: `${hasContents ? 'Remove' : 'Add'} table of contents`, icon: List, action: () => document.writeSections(!hasContents) },
      { label: 'Add reference', icon: BookMarked, action: () => editReference(document) },
    ],
  ];
}

function remove(part: Part, document: OpenDocument): Promise<boolean> {
  const { level, children, revision } = part;
  const inside = children.length ? `That includes ${plural(children.length, 'paragraph')}. ` : '';
  return confirmDanger(`Delete this ${level}?`, `${inside}This cannot be undone.`, 'Delete', () => document.remove(part, revision));
}

async function paste(target: OpenDocument, chapter: Part, after?: Part): Promise<void> {
  if (!clipboard) {
    return;
  }

  const { source, paragraph, isCut } = clipboard;
  const isMove = isCut && source.path === target.path && source.documentId === target.documentId;
  const moved = isMove ? target.find(paragraph.id) : undefined;
  clipboard = isCut ? undefined : clipboard;
  if (moved?.text === paragraph.text) {
    await target.move(moved, chapter, after && (() => after.index + Number(moved.parent !== chapter || moved.index > after.index)));
  } else {
    const { data: { text, commands, fields }, revision } = paragraph;
    await target.add(chapter, { text, commands, fields }, after && (() => after.index + 1));
    if (isCut && !isMove) {
      await source.remove(paragraph, revision);
    }
  }
}
