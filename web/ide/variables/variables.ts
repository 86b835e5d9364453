import { follow, pause } from '../../client/streams.ts';
import { messageOf } from '../../design/errors.ts';
import { textOf } from '../../design/format.ts';
import { method, soplang, type DocumentVariables, type VariableData } from '../api/soplang.ts';
import type { OpenDocument } from '../documents/open-document.ts';
import type { Part } from '../documents/part.ts';
import { literal, statementFor, type Statement } from '../documents/statements.ts';
import { turns } from '../shell/turns.ts';

/** How long to look for the build that follows a save, which announces nothing if no value changes. */
const [looksAfterSave, betweenLooks] = [8, 400];

/** A document's variables, kept as soplangAgent has them. Raises `change`. */
export class Variables extends EventTarget {
  built?: DocumentVariables;
  fault?: string;
  /** Whether the file has changed and no build has followed, as in a folder that is not watched. */
  isBehind = false;

  #byName = new Map<string, VariableData>();
  #catchUps = 0;
  readonly #inTurn = turns();

  constructor(private readonly document: OpenDocument, private readonly signal: AbortSignal) {
    super();
    document.addEventListener('change', () => this.#catchUp(), { signal });
    void follow(signal, (attempt) => this.#watch(attempt), (error) => this.#announce({ fault: messageOf(error) }));
    void this.#catchUp();
  }

  get all(): VariableData[] {
    return this.built?.variables ?? [];
  }

  named(name: string | undefined): VariableData | undefined {
    return this.#byName.get(name ?? '');
  }

  partOf(variable: VariableData): Part {
    return this.document.find(variable.part) ?? this.document.root;
  }

  statementOf(variable: VariableData): Statement | undefined {
    return variable.origin === 'statement' ? statementFor(this.partOf(variable).commands, variable.name) : undefined;
  }

  /** Whether it is one line of text that nothing else determines. */
  isInput(variable: VariableData): boolean {
    const { origin, value, dependencies } = variable;
    const isGiven = origin === 'text' || (origin === 'statement' && /^(:=|assign)$/.test(this.statementOf(variable)?.command ?? ''));
    return isGiven && dependencies.length === 0 && typeof value === 'string' && !/[\r\n]/.test(value);
  }

  /** Changes an input where the file defines it. */
  async define(variable: VariableData, text: string): Promise<void> {
    const [{ name }, part, { version }] = [variable, this.partOf(variable), this.document.file];
    await (variable.origin === 'statement'
      ? this.document.setStatement(part, name, `@${name} := ${literal(text)}`)
      : this.document.update(part, () => ({ fields: withEmbedded(part, name, text) })));

    // The file said so already, and a value that was set from outside hid it.
    if (version === this.document.file.version) {
      await this.change('Workspace.setVarValue', name, text);
    }
  }

  /** Calls a method that changes a stored value and not the file, and computes what depends on it. */
  async change<Result>(name: string, ...params: unknown[]): Promise<Result> {
    const result = await method<Result>(name, this.built?.documentId ?? this.document.root.id, ...params);
    await method('Workspace.buildStale');
    await this.refresh();
    return result;
  }

  refresh(): Promise<void> {
    return this.#inTurn(async () => {
      const built = await soplang<DocumentVariables>('get_document_variables', this.document.address, this.signal);
      if (this.fault || JSON.stringify(built) !== JSON.stringify(this.built)) {
        this.#byName = new Map(built.variables.map((variable) => [variable.name, variable]));
        this.#announce({ built, fault: undefined, isBehind: this.isBehind && built.version !== this.document.file.version });
      }
    }).catch((error: unknown) => this.#announce({ fault: messageOf(error) }));
  }

  async #watch(signal: AbortSignal): Promise<void> {
    for (let cursor: number | undefined; ;) {
      const news = await soplang<{ cursor: number }>('watch_variables', { cursor, timeoutSeconds: 50 }, signal);
      if (news.cursor !== cursor) {
        await this.refresh();

        // The build may have followed someone else's edit. The page reports a file that cannot be read.
        if (this.built?.version && this.#isStale()) {
          await this.document.load().catch(() => undefined);
        }

        await pause(100);
      }

      cursor = news.cursor;
    }
  }

  async #catchUp(): Promise<void> {
    const turn = ++this.#catchUps;
    const isWanted = () => turn === this.#catchUps && !this.signal.aborted;
    for (let look = 0; look < looksAfterSave && this.#isStale(); look++) {
      await pause(betweenLooks);
      if (isWanted() && this.#isStale()) {
        await this.refresh();
      }
    }

    if (isWanted() && this.isBehind !== this.#isStale()) {
      this.#announce({ isBehind: this.#isStale() });
    }
  }

  #isStale(): boolean {
    const { file, hasCommands } = this.document;
    return this.built?.version ? this.built.version !== file.version : hasCommands;
  }

  #announce(changes: Partial<Variables>): void {
    Object.assign(this, changes).dispatchEvent(new Event('change'));
  }
}

/** What is wrong with a variable, without the place, which the page shows by other means. */
export function troubleOf({ name, errorInfo, warningInfo }: VariableData): string | undefined {
  const [, subject, cause] = /^(.*?), line \d+(?: \(.*?\))?: ([^]*)/.exec(errorInfo ?? warningInfo ?? '') ?? [];
  return subject === undefined ? errorInfo ?? warningInfo : subject.endsWith(`/${name}`) ? cause : `${subject}: ${cause}`;
}

export function toneOf(variable: VariableData | undefined): 'info' | 'danger' | 'warn' | '' {
  return variable?.isWaiting ? 'info' : variable?.errorInfo ? 'danger' : variable?.warningInfo ? 'warn' : '';
}

export function shortened(value: unknown, longest: number): string {
  const text = textOf(value);
  return text.length > longest ? `${text.slice(0, longest - 1).toWellFormed()}…` : text;
}

/** The marker's field that holds `%name value%`, with another value. */
function withEmbedded(part: Part, name: string, value: string): Record<string, string> {
  const [key, text] = part.parent ? ['text', textOf(part.data.fields?.text)] : ['infoText', part.infoText];
  const start = text.lastIndexOf(`%${name} `) + name.length + 2;
  if (!text.includes(`%${name} `) || !/^[^%]+$/.test(value)) {
    throw new Error(`${name} is defined inside a text, as %${name} value%, so its value cannot be empty or hold a percent sign.`);
  }

  return { [key]: text.slice(0, start) + value + text.slice(text.indexOf('%', start)) };
}
