import { capital } from '../../design/format.ts';
import { attachStatement, mediaKinds, newIdentifier, type MediaKind } from '../documents/attachments.ts';
import type { Level, Part } from '../documents/part.ts';
import { withStatement } from '../documents/statements.ts';
import type { Workbench } from '../documents/workbench.ts';

type Payload = Partial<AssistOS.Attachment>;

/** `loadModule('document')`. A plugin keeps it for good, so each call looks for the document that is open then. */
export function documentModule(open: (docId?: string) => Workbench): AssistOS.DocumentModule {
  function find(level: Level, id: string): Part {
    const part = open().document.find(id);
    if (part?.level !== level) {
      throw new Error(`The open document has no ${level} '${id}'.`);
    }

    return part;
  }

  async function update(level: Level, id: string, texts: Record<string, unknown>, fields: Record<string, unknown> = {}): Promise<void> {
    const given = (all: object) => Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined && value !== null));
    await open().document.update(find(level, id), { ...given(texts), fields: given(structuredClone(fields)) });
  }

  async function attach(kind: MediaKind, level: Level, id: string, payload: Payload): Promise<AssistOS.Attachment> {
    const [part, identifier] = [find(level, id), payload.identifier || newIdentifier(kind)];
    const current = () => part.mediaAttachments[kind].find((attachment) => attachment.identifier === identifier);
    if (!new RegExp(`^media_${kind}_[\\w-]+$`).test(identifier) || !(payload.id ?? current()?.id)) {
      throw new Error(`An attachment needs its blob's id, and any identifier must be like media_${kind}_cover.`);
    }

    await open().document.setStatement(part, identifier, attachStatement(identifier, { ...current(), ...payload }));
    return current() as AssistOS.Attachment;
  }

  /** With no identifier, all of that kind. */
  async function detach(kind: MediaKind, level: Level, id: string, identifier?: string): Promise<void> {
    const part = find(level, id);
    await open().document.update(part, () => ({
      commands: part.mediaAttachments[kind]
        .filter((attachment) => !identifier || attachment.identifier === identifier)
        .reduce((commands, attachment) => withStatement(commands, attachment.identifier, null), part.commands),
    }));
  }

  const attachmentMethods = Object.assign({}, ...mediaKinds.map((kind) => ({
    [`setChapter${capital(kind)}Attachment`]: (_: string, chapter: string, payload: Payload) => attach(kind, 'chapter', chapter, payload),
    [`setParagraph${capital(kind)}Attachment`]: (_: string, __: string, paragraph: string, payload: Payload) =>
      attach(kind, 'paragraph', paragraph, payload),
    [`deleteChapter${capital(kind)}Attachment`]: (_: string, chapter: string, identifier?: string) =>
      detach(kind, 'chapter', chapter, identifier),
    [`deleteParagraph${capital(kind)}Attachment`]: (_: string, __: string, paragraph: string, identifier?: string) =>
      detach(kind, 'paragraph', paragraph, identifier),
  }))) as AssistOS.AttachmentMethods;

  return {
    ...attachmentMethods,
    updateDocument: (doc, title, docId, infoText, commands, comments) =>
      update('document', doc, { title, commands }, { id: docId === doc ? null : docId, infoText, comments }),
    updateChapter: (chapter, title, commands, comments) => update('chapter', chapter, { title, commands }, { comments }),
    updateParagraph: (_, paragraph, text, commands, comments) => update('paragraph', paragraph, { text, commands }, { comments }),
    updateParagraphText: (_, paragraph, text) => update('paragraph', paragraph, { text }),
    updateChapterCommands: (_, chapter, commands) => update('chapter', chapter, { commands }),
    updateParagraphCommands: (_, paragraph, commands) => update('paragraph', paragraph, { commands }),
    async setStatement(chapter, paragraph, name, statement) {
      const { document } = open();
      const part = paragraph ? find('paragraph', paragraph) : chapter ? find('chapter', chapter) : document.root;
      await document.setStatement(part, name, statement);
    },
    async setVarValue(doc, name, value) {
      await open(doc).variables.change('Workspace.setVarValue', name, value);
    },
  };
}
