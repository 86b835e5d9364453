import type { Entry } from '../api/explorer.ts';
import { typeOf } from './kinds.ts';

export const columns = { name: 'Name', type: 'Type', size: 'Size', modified: 'Modified' };

export interface Order {
  by: keyof typeof columns;
  direction: 1 | -1;
}

const { compare } = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });

const comparers: Record<Order['by'], (a: Entry, b: Entry) => number> = {
  name: (a, b) => compare(a.name, b.name),
  type: (a, b) => compare(typeOf(a), typeOf(b)),
  size: (a, b) => (a.size ?? 0) - (b.size ?? 0),
  modified: (a, b) => compare(a.modified ?? '', b.modified ?? ''),
};

/** Folders come first in any order. */
export function sorted(entries: Entry[], { by, direction }: Order): Entry[] {
  const rank = (entry: Entry) => Number(entry.type !== 'directory');
  return entries.toSorted((a, b) => rank(a) - rank(b) || comparers[by](a, b) * direction);
}

export function filtered(entries: Entry[], text: string, withHidden: boolean): Entry[] {
  const wanted = text.trim().toLowerCase();
  return entries.filter(({ name }) => (withHidden || !name.startsWith('.')) && name.toLowerCase().includes(wanted));
}
