/** A statement of a block of commands, found well enough to show and replace it. What it means is for soplangAgent to say. */
export interface Statement {
  name?: string;
  /** As written, with any `?` or `!`. */
  command: string;
  /** The rest of its first line. */
  rest: string;
  /** The lines up to `end`, for a statement that has them. */
  body?: string;
  from: number;
  to: number;
}

const quoted = /"[^"\n]*"|'[^'\n]*'|`(?:\\`|[^`])*`/.source;
const token = new RegExp(`${quoted}|[[\\]]|[^\\s"'\`[\\]]+`, 'g');

/** A comment, or a line that backticks may carry over several. */
const line = new RegExp(`[ \\t]*(?:#|//).*|(?:${quoted}|[^\\n])+`, 'g');

export function statementsOf(commands: string): Statement[] {
  const statements: Statement[] = [];
  let open: { statement: Statement; depth: number } | undefined;
  for (const { 0: text, index } of commands.matchAll(line)) {
    const statement = /^\s*(#|\/\/|$)/.test(text) ? undefined : read(text, index);
    if (open) {
      open.depth += /^\s*end\s*$/i.test(text) ? -1 : Number(open.statement.command === 'macro' && !!statement && hasBody(statement));
      if (open.depth === 0) {
        Object.assign(open.statement, { body: commands.slice(open.statement.to + 1, index - 1), to: index + text.length });
        open = undefined;
      }
    } else if (statement) {
      statements.push(statement);
      open = hasBody(statement) ? { statement, depth: 1 } : undefined;
    }
  }

  return statements;
}

/** The one that counts, if a name is defined twice. */
export const statementFor = (commands: string, name: string) => statementsOf(commands).findLast((statement) => statement.name === name);

/** Replaces a variable's statement, adds one, or with no text removes it. Every other line stays as it is. */
export function withStatement(commands: string, name: string, text: string | null): string {
  const old = statementFor(commands, name);
  if (!old) {
    return text === null ? commands : `${commands}${/(^|\n)$/.test(commands) ? '' : '\n'}${text}`;
  }

  const [before, after] = [commands.slice(0, old.from), commands.slice(old.to)];
  return text !== null ? before + text + after : after ? before + after.slice(1) : before.replace(/\n$/, '');
}

/** The arguments, without their quotes. */
export function wordsOf({ rest }: Statement): string[] {
  const unescape = (text: string) => text.replace(/(?:%[\da-f]{2})+/gi, (run) =>
    new TextDecoder().decode(Uint8Array.from(run.slice(1).split('%'), (pair) => parseInt(pair, 16))));
  return (rest.match(token) ?? []).map((word) =>
    (/^["']/.test(word) ? unescape(word.slice(1, -1)) : word.startsWith('`') ? word.slice(1, -1).replaceAll('\\`', '`') : word));
}

/** A literal that reads back as this text. Some texts mean something even in quotes, and need the typed form. */
export function quote(text: string): string {
  const safe = /^(await|#|#debug)$|^sop:/.test(text) ? `sop:string:${JSON.stringify(text).replaceAll('%', '\\u0025')}` : text;
  return `"${safe.replace(/[%"\r\n]/g, encodeURIComponent)}"`;
}

/** As `quote`, but plain words stay bare. */
export const literal = (text: string) => (/^[\w.+-]+( [\w.+-]+)*$/.test(text) && !/\bawait\b/.test(text) ? text : quote(text));

function hasBody({ name, command, rest }: Statement): boolean {
  return (name !== undefined && /^(macro|jsdef|form|prompt)$/.test(command)) || (/^!?agent!?$/.test(command) && /\bdo\b/.test(rest));
}

function read(text: string, from: number): Statement {
  const output = [...text.matchAll(token)].find(([word]) => /^@./.test(word));
  const others = output ? text.slice(0, output.index) + text.slice(output.index + output[0].length) : text;
  const [, command = '', rest = ''] = /^([?!]*:=[?!]*|\S*)\s*([^]*)$/.exec(others.trim()) ?? [];
  const [name, to] = [output?.[0].slice(1), from + text.length];
  return name === 'set' && /^[\w-]+$/.test(command) ? { name: command, command: ':=', rest, from, to } : { name, command, rest, from, to };
}
