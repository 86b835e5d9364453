import { callJson } from './mcp.ts';

export interface PartData {
  id: string;
  title?: string;
  text?: string;
  commands?: string;
  level?: number;
  lead?: string;
  anchorId?: string;
  fields?: Record<string, unknown>;
  chapters?: PartData[];
  paragraphs?: PartData[];
}

export type PartChanges = Pick<PartData, 'title' | 'text' | 'commands' | 'fields'>;

export interface FileData {
  version: string;
  document: PartData;
  documentIds: string[];
  blocks: { index: number; code: string }[];
  warnings: string[];
}

export interface VariableData {
  name: string;
  /** What defines it: a statement, `%name value%` in a text, or a fenced block that was run. */
  origin: 'statement' | 'text' | 'block';
  part?: string;
  line: number;
  value?: unknown;
  errorInfo?: string;
  warningInfo?: string;
  /** Whether `errorInfo` only says what it is waiting for. */
  isWaiting: boolean;
  /** Names in this document, and `document/name` in others. */
  dependencies: string[];
}

export interface DocumentVariables {
  documentId?: string;
  /** Of the file, when it was last built. */
  version?: string;
  variables: VariableData[];
  problems: string[];
}

export interface Run {
  values?: Record<string, unknown>;
  output: string[];
  errors: { message: string }[];
}

export const soplang = <Result>(tool: string, args: object = {}, signal?: AbortSignal) =>
  callJson<Result>('soplangAgent', tool, args, signal);

/** A method of `soplang-tool`, named as `Plugin.method`. */
export function method<Result>(name: string, ...params: unknown[]): Promise<Result> {
  const [pluginName, methodName] = name.split('.');
  return soplang('soplang-tool', { pluginName, methodName, params });
}
