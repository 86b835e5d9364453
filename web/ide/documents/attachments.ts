import { quote, statementsOf, wordsOf } from './statements.ts';

export const mediaKinds = ['image', 'audio', 'video'] as const;

export type MediaKind = typeof mediaKinds[number];

export type Attachments = Record<MediaKind, AssistOS.Attachment[]>;

export const blobShelf = '/blobs/explorer';

/** In the order in which they are written. */
const texts = ['id', 'name'];
const settings = ['volume', 'duration', 'loop', 'start', 'end', 'width', 'height', 'size'];

/** Nothing for an id that the blob store cannot have given. */
export function blobUrl(id: unknown): string | undefined {
  return typeof id === 'string' && /^[\da-f]{48}$/.test(id) ? `${blobShelf}/${id}` : undefined;
}

export function attachmentsIn(commands: string): Attachments {
  const found: Attachments = { image: [], audio: [], video: [] };
  for (const statement of commands.includes('@media_') ? statementsOf(commands) : []) {
    const kind = mediaKinds.find((known) => statement.name?.startsWith(`media_${known}_`));
    if (kind && statement.command === 'attach') {
      const words = wordsOf(statement);
      const pairs = words.flatMap((key, at) => (at % 2 ? [] : [[key, valueOf(key, words[at + 1] ?? '')]]));
      found[kind].push({ id: '', ...Object.fromEntries(pairs), identifier: statement.name });
    }
  }

  return found;
}

export function attachStatement(identifier: string, attachment: Partial<AssistOS.Attachment>): string {
  const pairs = [...texts, ...settings].flatMap((key) => {
    const value = attachment[key as keyof AssistOS.Attachment] ?? '';
    return value === '' ? [] : [`"${key}" ${typeof value === 'string' ? quote(value) : value}`];
  });
  return `@${identifier} attach ${pairs.join(' ')}`;
}

/** `crypto.randomUUID` is missing over plain HTTP. */
export function newIdentifier(kind: MediaKind): string {
  return `media_${kind}_${Array.from(crypto.getRandomValues(new Uint8Array(6)), (byte) => (byte % 36).toString(36)).join('')}`;
}

function valueOf(key: string, word: string): unknown {
  return !settings.includes(key) ? word : key === 'loop' ? word === 'true' : Number.isFinite(Number(word)) ? Number(word) : undefined;
}
