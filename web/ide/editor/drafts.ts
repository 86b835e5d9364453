import { absolute } from '../api/explorer.ts';
import { readJson, writeJson } from '../shell/stored.ts';

/** Text that is not saved yet, kept in the browser so that it survives a reload. */
export interface Draft {
  text: string;
  /** What it was begun from: a file's version, or a part's text. */
  base: string;
  encoding?: string;
}

/** Raises `change` when a file gains or loses its draft. */
export const drafts = new EventTarget();

const tooLarge = new Set<string>();

// No path holds a NUL. Several workspaces may be served at one address in turn, so the key is the full path.
const keyOf = (path: string, part = '') => `ploinky.draft:${absolute(path)}\0${part}`;

addEventListener('beforeunload', (event) => tooLarge.size && event.preventDefault());

export function readDraft(path: string, part?: string): Draft | undefined {
  const draft = readJson(keyOf(path, part)) as Partial<Draft> | null;
  return typeof draft?.text === 'string' && typeof draft.base === 'string' ? draft as Draft : undefined;
}

/** Without a draft, forgets the one that there was. False if the browser has no room for it. */
export function keepDraft(path: string, part: string, draft?: Draft): boolean {
  const key = keyOf(path, part);
  const had = key in localStorage;
  tooLarge.delete(key);
  if (!draft) {
    localStorage.removeItem(key);
  } else if (!writeJson(key, draft)) {
    tooLarge.add(key);
  }

  if (had !== (key in localStorage)) {
    drafts.dispatchEvent(new Event('change'));
  }

  return !tooLarge.has(key);
}

/** The parts of a document that have a draft. */
export function partsWithDrafts(path: string): string[] {
  const prefix = keyOf(path);
  return Object.keys(localStorage).filter((key) => key.startsWith(prefix) && key !== prefix).map((key) => key.slice(prefix.length));
}

export function moveDrafts(from: string, to?: string): void {
  const stem = (path: string) => keyOf(path).slice(0, -1);
  for (const key of Object.keys(localStorage).filter((key) => key.startsWith(keyOf(from)) || key.startsWith(`${stem(from)}/`))) {
    const draft = readJson(key);
    localStorage.removeItem(key);
    if (to !== undefined) {
      writeJson(stem(to) + key.slice(stem(from).length), draft);
    }
  }
}

export const dropDrafts = (path: string) => moveDrafts(path);
