import { path, send } from './http.ts';
import { eventsOf } from './streams.ts';

export interface Tool {
  name: string;
  title?: unknown;
  description?: unknown;
  inputSchema?: unknown;
  annotations?: { readOnlyHint?: boolean; destructiveHint?: boolean };
}

export interface ToolResult {
  content?: unknown;
  structuredContent?: unknown;
  isError?: boolean;
  metadata?: { taskId?: string; status?: string };
}

export interface Progress {
  progress: number;
  total?: number | null;
  message?: string | null;
}

interface Message<Result> {
  method?: string;
  params?: Progress;
  result?: Result;
  error?: { message: string };
}

const mostPages = 100;

export const endpointOf = (workload: string) => path`/mcps/${workload}/mcp`;

/** Arguments stay JSON text from the form to the wire, so that a number keeps all its digits. */
export function callBody(tool: string, argumentsJson: string, wantsProgress = false): string {
  const meta = wantsProgress ? ',"_meta":{"progressToken":1}' : '';
  return `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":${JSON.stringify(tool)},"arguments":${argumentsJson}${meta}}}`;
}

export function taskBody(workload: string, tool: string, argumentsJson: string): string {
  return `{"agent":${JSON.stringify(workload)},"tool":${JSON.stringify(tool)},"arguments":${argumentsJson}}`;
}

export async function listTools(workload: string, signal?: AbortSignal): Promise<Tool[]> {
  const tools: Tool[] = [];
  let cursor: string | undefined;
  for (let count = 0; count === 0 || (cursor && count < mostPages); count++) {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list', params: { cursor } });
    const page = await request<{ tools: Tool[]; nextCursor?: string }>(workload, body, signal);
    tools.push(...page.tools);
    cursor = page.nextCursor ?? undefined;
  }

  return tools;
}

/** Aborting closes the connection, which cancels the call. */
export async function request<Result>(
  workload: string, body: string, signal?: AbortSignal, progressed?: (progress: Progress) => void,
): Promise<Result> {
  const headers = { 'Content-Type': 'application/json', Accept: 'application/json, text/event-stream' };
  const response = await send(endpointOf(workload), { method: 'POST', body, headers, signal });
  const isStream = response.headers.get('Content-Type')?.startsWith('text/event-stream');
  for await (const messages of isStream ? eventsOf<Message<Result>>(response) : [[await response.json() as Message<Result>]]) {
    for (const { method, params, result, error } of messages) {
      if (error) {
        throw new Error(error.message);
      } else if (result) {
        return result;
      } else if (method === 'notifications/progress' && params) {
        progressed?.(params);
      }
    }
  }

  throw new Error('The connection ended before the answer came.');
}
