export interface Route {
  path: string;
  view?: 'source' | 'document';
  /** What to select, counted from 1. */
  line?: number;
  column?: number;
  length?: number;
}

export function hrefOf({ path, ...rest }: Route): string {
  const query = new URLSearchParams(Object.entries(rest).flatMap(([name, value]) => (value ? [[name, `${value}`]] : [])));
  return `#file-exp/${path.split('/').map(encodeURIComponent).join('/')}${query.size ? `?${query}` : ''}`;
}

export function currentRoute(): Route {
  const [, path = '', rest] = /^#file-exp\/([^?]*)\??(.*)/.exec(location.hash) ?? [];
  const query = new URLSearchParams(rest);
  const number = (name: string) => Math.max(0, Math.trunc(Number(query.get(name)))) || undefined;
  const view = (['source', 'document'] as const).find((known) => known === query.get('view'));
  return { path: normalize(decode(path)), view, line: number('line'), column: number('column'), length: number('length') };
}

export function go(route: Route, { replace = false } = {}): void {
  location[replace ? 'replace' : 'assign'](hrefOf(route));
}

/** A link that someone typed may hold a bare `%`. */
export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function normalize(path: string): string {
  return path.split('/').reduce<string[]>(
    (names, name) => (name === '..' ? names.slice(0, -1) : name === '' || name === '.' ? names : [...names, name]), []).join('/');
}

export const nameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);

export const parentOf = (path: string) => path.slice(0, Math.max(0, path.lastIndexOf('/')));

export const join = (folder: string, name: string) => (folder ? `${folder}/${name}` : name);

export const isWithin = (path: string, folder: string) => path === folder || path.startsWith(`${folder}/`);
