import { ApiError } from '../../client/http.ts';
import { callBody, request } from '../../client/mcp.ts';

export interface Reply {
  isError?: boolean;
  content?: { type: string; text?: string }[];
}

export const textIn = (reply: Reply) => reply.content?.find(({ type }) => type === 'text')?.text ?? '';

/** A failure of any kind is thrown with its cause. */
export async function call(workload: string, name: string, args: object = {}, signal?: AbortSignal): Promise<Reply> {
  const reply = await request<Reply>(workload, callBody(name, JSON.stringify(args)), signal).catch((error: unknown) => {
    // Unsaved work is in storage, so it is there again after the login.
    if (error instanceof ApiError && error.status === 401 && workload === 'explorer') {
      location.assign(`/auth/login?returnTo=${encodeURIComponent(location.pathname + location.hash)}`);
    }

    throw error;
  });
  if (reply.isError) {
    throw new Error(textIn(reply).replace(/^Error: /, '') || `${name} failed.`);
  }

  return reply;
}

export async function callTool(workload: string, name: string, args: object = {}, signal?: AbortSignal): Promise<string> {
  return textIn(await call(workload, name, args, signal));
}

export async function callJson<Result>(workload: string, name: string, args: object = {}, signal?: AbortSignal): Promise<Result> {
  return JSON.parse(await callTool(workload, name, args, signal));
}

/** Whether a write was refused because the file is no longer the version that was read. */
export function isStale(error: unknown): boolean {
  return error instanceof Error && error.message.includes('was changed by someone else');
}
