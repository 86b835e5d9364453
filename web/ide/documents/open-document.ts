import { absolute, disk } from '../api/explorer.ts';
import { isStale } from '../api/mcp.ts';
import { soplang, type FileData, type PartChanges } from '../api/soplang.ts';
import { turns } from '../shell/turns.ts';
import { Part, type Fields } from './part.ts';
import { withStatement } from './statements.ts';

const changedElsewhere = 'Someone else has just changed this part of the document. Nothing was saved: look at it, and try again.';

/**
 * A Markdown file as a document. soplangAgent makes each edit, and rewrites only the part that it names. Raises `change` when
 * the file has changed, by an edit or otherwise.
 */
export class OpenDocument extends EventTarget {
  readonly root = new Part('document');
  file: Omit<FileData, 'document'> = { version: '', documentIds: [], blocks: [], warnings: [] };

  #parts = new Map<string, Part>();
  readonly #inTurn = turns();

  /** @param documentId Which document is meant, if not the file's first. */
  constructor(readonly path: string, readonly documentId?: string) {
    super();
  }

  get address(): { path: string; documentId?: string } {
    return { path: absolute(this.path), documentId: this.documentId };
  }

  get hasCommands(): boolean {
    return [...this.#parts.values()].some((part) => part.commands);
  }

  find(id: string | undefined): Part | undefined {
    return id === undefined ? undefined : this.#parts.get(id);
  }

  load(): Promise<void> {
    return this.#inTurn(() => this.#read());
  }

  /** Changes that come from a function are worked out again if the file turns out to have changed. Others are then refused. */
  async update(part: Part, changes: PartChanges | (() => PartChanges)): Promise<void> {
    const { title } = part.data;
    const isFixed = typeof changes !== 'function';
    const id = () => (part === this.root ? undefined : this.#idOf(part));
    await this.#edit('update_document_part', () => ({ id: id(), changes: isFixed ? changes : changes() }), part, isFixed);
    await this.#followChapters(part, part.data.title !== title);
  }

  updateComments(part: Part, changes: () => Fields): Promise<void> {
    return this.update(part, () => ({ fields: { comments: { ...part.comments, ...changes() } } }));
  }

  setStatement(part: Part, name: string, statement: string | null): Promise<void> {
    return this.update(part, () => ({ commands: withStatement(part.commands, name, statement) }));
  }

  /** @param position Where among the parent's children, by default last. */
  async add(parent: Part, content: PartChanges, position?: () => number): Promise<Part | undefined> {
    const added = this.find(await this.#edit('add_document_part', () => ({ content, ...this.#place(parent, position) })));
    await this.#followChapters(added);
    return added;
  }

  async move(part: Part, parent: Part, position?: () => number): Promise<void> {
    await this.#edit('move_document_part', () => ({ id: this.#idOf(part), ...this.#place(parent, position) }), part, true);
    await this.#followChapters(part);
  }

  /** @param seen The revision that the user agreed to delete. */
  async remove(part: Part, seen: number): Promise<void> {
    await this.#edit('delete_document_part', () => {
      if (part.revision !== seen) {
        throw new Error(changedElsewhere);
      }

      return { id: this.#idOf(part) };
    });
    await this.#followChapters(part);
  }

  /** Writes the references and the table of contents into the file. `contents` adds or removes the table. */
  async writeSections(contents?: boolean): Promise<void> {
    await this.#edit('refresh_document_sections', () => ({ contents }));
  }

  async #followChapters(part: Part | undefined, isChanged = true): Promise<void> {
    if (isChanged && part?.level === 'chapter' && this.root.comments.toc) {
      await this.writeSections();
    }
  }

  #place(parent: Part, position?: () => number) {
    return { chapterId: parent === this.root ? undefined : this.#idOf(parent), position: position?.() };
  }

  #idOf(part: Part): string {
    if (this.find(part.id) !== part) {
      throw new Error(`This ${part.level} is no longer in the document.`);
    }

    return part.id;
  }

  /** An edit is sent again after someone else's change, unless it is fixed and its subject is what changed. */
  #edit(tool: string, args: () => object, subject?: Part, isFixed = false): Promise<string | undefined> {
    const send = () => soplang<{ id?: string }>(tool, { ...this.address, version: this.file.version, ...args() });
    return this.#inTurn(async () => {
      const { id } = await send().catch(async (error: unknown) => {
        if (!isStale(error)) {
          throw error;
        }

        const seen = subject?.revision;
        await this.#read();
        return isFixed && subject?.revision !== seen ? Promise.reject(new Error(changedElsewhere)) : send();
      });

      // A part that was known by its position gets an id with its marker.
      if (subject && id !== undefined) {
        this.#parts.delete(subject.id);
        this.#parts.set(id, subject);
      }

      await this.#read(true);
      disk.dispatchEvent(new Event('change'));
      return id;
    });
  }

  async #read(always = false): Promise<void> {
    const { document, ...file } = await soplang<FileData>('read_document', this.address);
    if (always || file.version !== this.file.version) {
      this.file = file;
      this.#parts = new Map(this.root.adopt(document, this.#parts).withDescendants().map((part) => [part.id, part]));
      this.dispatchEvent(new Event('change'));
    }
  }
}
