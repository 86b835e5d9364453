/** A response's lines, as many at a time as have arrived. */
export async function* linesOf(response: Response): AsyncGenerator<string[]> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  try {
    for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
      const lines = chunk.value.split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? '';
      yield lines;
    }
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

/** The JSON of server-sent events, each on one line as the Router writes them. A batch is empty for a sign of life. */
export async function* eventsOf<T>(response: Response): AsyncGenerator<T[]> {
  for await (const lines of linesOf(response)) {
    yield lines.filter((line) => /^data: ?\S/.test(line)).map((line) => JSON.parse(line.slice('data:'.length)) as T);
  }
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

export async function whenVisible(): Promise<void> {
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
  }
}

/**
 * Reads a stream again each time that it ends, until `read` gives true or `signal` aborts. A hidden tab lets go of its stream,
 * because a browser has only six connections to the Router for all its tabs.
 */
export async function follow(
  signal: AbortSignal, read: (signal: AbortSignal) => Promise<unknown>, failed: (error: unknown) => void,
): Promise<void> {
  for (await whenVisible(); !signal.aborted; await whenVisible()) {
    const attempt = new AbortController();
    document.addEventListener('visibilitychange', () => attempt.abort(), { signal: attempt.signal });
    try {
      if (await read(AbortSignal.any([signal, attempt.signal])) === true) {
        return;
      }
    } catch (error) {
      if (!signal.aborted && !attempt.signal.aborted) {
        failed(error);
      }
    } finally {
      attempt.abort();
    }

    await pause(1000);
  }
}
