import { post } from '../../client/http.ts';
import type { Tool } from '../../client/mcp.ts';
import { isAbort, messageOf } from '../../design/errors.ts';
import { callJson } from '../api/mcp.ts';
import { Stored } from '../shell/stored.ts';

const name = 'llmAssistant';
const restAfterFailure = 60_000;

/** The llmAssistant agent, as the editors see it. It raises `change` when its state does. */
class Assistant extends EventTarget {
  isEnabled = false;
  /** Why the last request failed, such as that no model is set up. */
  fault?: string;

  readonly #isWanted = new Stored('completes', true);
  #restsUntil = 0;

  get isWanted(): boolean {
    return this.#isWanted.value;
  }

  get isReady(): boolean {
    return this.isEnabled && this.isWanted && Date.now() >= this.#restsUntil;
  }

  /** Asks `/mcp`, because the endpoint of an agent that is not enabled answers 404, which the browser logs. */
  async look(): Promise<void> {
    const list = { jsonrpc: '2.0', id: 1, method: 'tools/list', params: { agent: name } };
    const reply = await post<{ result?: { tools: Tool[] } }>('/mcp', list).catch(() => undefined);
    this.isEnabled = reply?.result?.tools.some((tool) => tool.name.endsWith('llm_autocomplete')) ?? false;
    this.dispatchEvent(new Event('change'));
  }

  /** After a failure this tries again, and otherwise turns completion on or off. */
  toggle(): void {
    this.#isWanted.value = this.fault !== undefined || !this.isWanted;
    this.#note(undefined);
  }

  async complete(path: string, before: string, after: string, signal: AbortSignal): Promise<string | undefined> {
    try {
      const args = { path, content: before + after, cursorOffset: before.length };
      const { content, error } = await callJson<{ content?: string; error?: string }>(name, 'llm_autocomplete', args, signal);
      this.#note(error?.includes('was empty') ? undefined : error);
      return content;
    } catch (error) {
      this.#note(isAbort(error) ? this.fault : messageOf(error));
      return undefined;
    }
  }

  #note(fault: string | undefined): void {
    [this.fault, this.#restsUntil] = [fault, fault ? Date.now() + restAfterFailure : 0];
    this.dispatchEvent(new Event('change'));
  }
}

export const assistant = new Assistant();
