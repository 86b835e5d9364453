import { plain } from '../../design/format.ts';
import type { Attachment, ConsoleEvent } from './link.ts';

export interface Question {
  kind: 'question';
  id: string | null;
  text: string;
  attachments: Attachment[];
  /** Why the server did not take it. */
  refusal?: string;
}

export interface Reply {
  kind: 'reply';
  output: string;
  /** The lines that it answers, which some programs print back. */
  asked: string[];
  isCut: boolean;
  /** What `textOf` last made of it. */
  text?: string;
}

export type Turn = Question | Reply | { kind: 'gap' };

const mostTurns = 500;
const longestReply = 50_000;

/** A line that waits for input, such as `demo> ` or `$ `. */
const prompt = /(?:^|\n)[^\n]{0,60}[>$#] $/;

/** The bubbles of a chat, and the messages that the server has not yet taken. */
export class Conversation {
  turns: Turn[] = [];
  /** In memory only: an agent's page could write to the browser's storage, and so speak as the admin. */
  outbox: Question[] = [];

  get isAwaitingReply(): boolean {
    return this.turns.at(-1)?.kind === 'question';
  }

  queue(text: string, attachments: Attachment[]): Question {
    const id = crypto.getRandomValues(new Uint32Array(4)).join('-');
    const question: Question = { kind: 'question', id, text: text.toWellFormed(), attachments };
    this.outbox.push(question);
    return question;
  }

  take(event: ConsoleEvent): void {
    const last = this.turns.at(-1);
    if (event.type === 'message' || event.type === 'taken') {
      this.outbox = this.outbox.filter(({ id }) => id !== event.id);
    }

    if (event.type === 'message') {
      this.#add({ kind: 'question', id: event.id, text: event.data, attachments: event.attachments });
    } else if (event.type === 'output' && last?.kind === 'reply') {
      const output = last.output + event.data;
      Object.assign(last, { output: output.slice(-longestReply), isCut: last.isCut || output.length > longestReply, text: undefined });
    } else if (event.type === 'output') {
      this.#add({ kind: 'reply', output: event.data, asked: last?.kind === 'question' ? last.text.split('\n') : [], isCut: false });
    } else if (event.type === 'gap') {
      this.#add({ kind: 'gap' });
    } else if (event.type === 'error') {
      this.outbox.filter(({ id }) => id === event.id).forEach((question) => question.refusal = event.message);
    }
  }

  #add(turn: Turn): void {
    this.turns = this.turns.length < mostTurns ? [...this.turns, turn] : [{ kind: 'gap' }, ...this.turns.slice(2), turn];
  }
}

/**
 * A reply without control codes, the prompt at its end, or the echo of a program that edits its own input line.
 * The terminal is raw, so only such an echo ends in a carriage return, and a bot that repeats a message on purpose is still shown.
 */
export function textOf(reply: Reply): string {
  const isEcho = (line: string) => line.endsWith('\r') && isAsked(plain(line).replace(/^\S{0,40}> /, ''), reply.asked);
  reply.text ??= plain(reply.output.split('\n').filter((line) => !isEcho(line)).join('\n'))
    .replace(prompt, '').replace(/^\n+/, '').trimEnd();
  return reply.text;
}

function isAsked(line: string, asked: string[]): boolean {
  return (line !== '' && asked.includes(line)) || line.startsWith('{"__webchatMessage"');
}
