import { textOf } from '../../design/format.ts';
import type { PartData } from '../api/soplang.ts';
import { attachmentsIn, type Attachments } from './attachments.ts';

export type Level = 'document' | 'chapter' | 'paragraph';

/** The texts of a part that are edited in place. */
export type Field = 'title' | 'text' | 'infoText' | 'commands';

export type Fields = Record<string, unknown>;

export const asFields = (value: unknown): Fields => (value && typeof value === 'object' && !Array.isArray(value) ? value as Fields : {});

export const asList = (value: unknown): Fields[] => (Array.isArray(value) ? value.map(asFields) : []);

/** A document, chapter or paragraph. It is updated in place, because plugins keep hold of it. */
export class Part {
  id = '';
  title = '';
  text = '';
  infoText = '';
  commands = '';
  comments: Fields = {};
  mediaAttachments: Attachments = attachmentsIn('');

  /** As it was read, with its marker's other fields. */
  data: PartData = { id: '' };
  children: Part[] = [];
  /** Goes up when it, or anything in it, changes. */
  revision = 0;

  #parent?: Part;
  #state = '';

  constructor(readonly level: Level) {}

  get parent(): Part | undefined {
    return this.#parent;
  }

  get index(): number {
    return this.#parent?.children.indexOf(this) ?? 0;
  }

  get docId(): string {
    return this.#parent?.docId ?? this.id;
  }

  get chapters(): Part[] {
    return this.children;
  }

  get paragraphs(): Part[] {
    return this.children;
  }

  withDescendants(): Part[] {
    return [this, ...this.children.flatMap((child) => child.withDescendants())];
  }

  /** @param known The parts to reuse, by id. */
  adopt(data: PartData, known: ReadonlyMap<string, Part>): this {
    const { id, title = '', text = '', commands = '', fields = {} } = data;
    const level = this.level === 'document' ? 'chapter' : 'paragraph';
    this.children = (data.chapters ?? data.paragraphs ?? []).map((content) => {
      const old = known.get(content.id);
      const child = old?.level === level ? old : new Part(level);
      child.#parent = this;
      return child.adopt(content, known);
    });

    Object.assign(this, { id, title, text, commands, data });
    this.infoText = [fields.infoText].flat().map(textOf).join('\n');
    this.comments = structuredClone(asFields(fields.comments));
    Object.assign(this.mediaAttachments, attachmentsIn(commands));

    const state = JSON.stringify([id, title, text, commands, fields, data.level, this.children.map((child) => child.#state)]);
    this.revision += Number(state !== this.#state);
    this.#state = state;
    return this;
  }
}
