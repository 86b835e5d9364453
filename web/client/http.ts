import { isAbort } from '../design/errors.ts';

export const management = '/api/v1beta';

/** What shows the Router that a request is this page's, and not an agent's page in the same browser. Only admin pages are given one. */
export const proof = (performance.getEntriesByType('navigation')[0] as PerformanceNavigationTiming | undefined)
  ?.serverTiming?.find(({ name }) => name === 'proof')?.description;

export const unreachable = 'Ploinky does not answer. It may have been stopped.';

export class ApiError extends Error {
  constructor(message: string, readonly status: number, readonly body: Record<string, unknown> = {}) {
    super(message);
  }

  /** From Problem Details, from `{error}` or from a JSON-RPC error. */
  static of(status: number, text: string): ApiError {
    const body = parseOrNothing(text) as { detail?: string; title?: string; error?: string | { message?: string } } | undefined;
    const error = typeof body?.error === 'string' ? body.error : body?.error?.message;
    return new ApiError(body?.detail ?? error ?? body?.title ?? `The Router answered with status ${status}.`, status, body ?? {});
  }
}

export function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A tag for a path whose parts are names: path`/tasks/${id}`. */
export function path(parts: TemplateStringsArray, ...names: string[]): string {
  return String.raw({ raw: parts }, ...names.map(encodeURIComponent));
}

/** A query string, with no parameter that is empty. */
export function query(values: Record<string, string | number | boolean | null | undefined>): string {
  const given = Object.entries(values).filter(([, value]) => (value ?? '') !== '').map(([name, value]) => [name, String(value)]);
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

export function proofHeader(): Record<string, string> {
  return proof ? { 'X-Ploinky-Proof': proof } : {};
}

export async function send(url: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(url, { ...init, headers: { ...proofHeader(), ...init.headers } }).catch((error: unknown) => {
    throw isAbort(error) ? error : new ApiError(unreachable, 0);
  });
  if (response.ok) {
    return response;
  }

  if (response.status === 401 || response.status === 403) {
    await renewLogin();
  }

  if (!proof && response.status < 404 && url.startsWith(management) && !isSecureContext) {
    throw new ApiError('This page works only over HTTPS or on localhost, where a browser can keep your login from other pages.', 403);
  }

  throw ApiError.of(response.status, await response.text());
}

/** Loading the page again gets the proof of a login that another tab has made, or else leads to the login page. */
export async function renewLogin(): Promise<void> {
  const answer = proof ? await fetch('/auth/whoami', { headers: proofHeader() }).catch(() => undefined) : undefined;
  if (answer?.ok && !((await answer.json()) as { admin: boolean }).admin) {
    location.reload();
  }
}

export async function get<T>(url: string, signal?: AbortSignal): Promise<T> {
  return (await send(url, { signal })).json() as Promise<T>;
}

export const post = <T = unknown>(url: string, body?: unknown) => change<T>('POST', url, body);
export const put = (url: string, body: unknown) => change('PUT', url, body);
export const remove = (url: string) => change('DELETE', url);

/** A body that is a string is JSON already. */
async function change<T>(method: string, url: string, body?: unknown): Promise<T> {
  const json = typeof body === 'string' ? body : JSON.stringify(body);
  const response = await send(url, { method, body: json, headers: { 'Content-Type': 'application/json' } });
  return parseOrNothing(await response.text()) as T;
}
