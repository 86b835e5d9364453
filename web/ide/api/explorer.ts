import { callJson, callTool } from './mcp.ts';

export interface Entry {
  name: string;
  type: 'directory' | 'file' | 'other';
  size: number | null;
  modified: string | null;
}

export interface TextFile {
  content: string;
  version: string;
}

export interface Query {
  query: string;
  caseSensitive: boolean;
  wholeWord: boolean;
  useRegex: boolean;
}

export interface Match {
  id: string;
  path: string;
  line: number;
  column: number;
  length: number;
  match: string;
  preview: string;
}

export interface Replaced {
  summary: { totalReplacements: number; filesChanged: number; missingMatches: number };
  errors: { path: string; error: string }[];
  truncated: boolean;
}

/** Raises `change` when this page has changed files. */
export const disk = new EventTarget();

let root = '';

export async function connect(): Promise<void> {
  root = (await callTool('explorer', 'list_allowed_directories')).split('\n')[1] ?? '';
}

export function rootName(): string {
  return root.split('/').at(-1) || '/';
}

/** The IDE's paths start in the first root, with no slash. Tools get them in full, since soplangAgent may have another root. */
export function absolute(path: string): string {
  return path ? `${root.replace(/\/$/, '')}/${path}` : root;
}

export const list = (path: string, signal?: AbortSignal) =>
  callJson<Entry[]>('explorer', 'list_directory_detailed', { path: absolute(path) }, signal);

export async function isFolder(path: string): Promise<boolean> {
  return path === '' || /^isDirectory: true$/m.test(await callTool('explorer', 'get_file_info', { path: absolute(path) }));
}

export const openText = (path: string, encoding?: string) =>
  callJson<TextFile>('explorer', 'open_text_file', { path: absolute(path), encoding });

/** Gives the new version. The empty version stands for a file that does not exist. */
export async function saveText(path: string, file: TextFile, encoding?: string): Promise<string> {
  return JSON.parse(await change('save_text_file', { path: absolute(path), ...file, encoding })).version;
}

export const createFolder = (path: string) => change('create_directory', { path: absolute(path) });

export const remove = (path: string, isTree: boolean) => change(isTree ? 'delete_directory' : 'delete_file', { path: absolute(path) });

export const transfer = (how: 'move' | 'copy', from: string, to: string, overwrite = false) =>
  change(`${how}_file`, { source: absolute(from), destination: absolute(to), overwrite });

export async function downloadLink(path: string): Promise<string> {
  return (await callJson<{ url: string }>('explorer', 'create_download_link', { path: absolute(path) })).url;
}

export async function uploadLink(path: string, overwrite: boolean): Promise<string> {
  return (await callJson<{ url: string }>('explorer', 'create_upload_link', { path: absolute(path), overwrite })).url;
}

export const search = (query: Query, signal: AbortSignal) =>
  callJson<{ results: Match[]; truncated: boolean }>('explorer', 'search_text', { path: root, ...query }, signal);

export async function replace(query: Query, replaceWith: string, selectedMatchIds: string[]): Promise<Replaced> {
  return JSON.parse(await change('replace_text', { path: root, ...query, replaceWith, selectedMatchIds }));
}

async function change(tool: string, args: object): Promise<string> {
  const text = await callTool('explorer', tool, args);
  disk.dispatchEvent(new Event('change'));
  return text;
}

/** Calls back when files may have changed: through this page, or while the user was in another window. */
export function whenDiskChanges(changed: () => unknown, signal: AbortSignal): void {
  let timer: number | undefined;
  const soon = () => {
    clearTimeout(timer);
    timer = window.setTimeout(() => signal.aborted || changed(), 60);
  };

  disk.addEventListener('change', soon, { signal });
  addEventListener('focus', soon, { signal });
}
