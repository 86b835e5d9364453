/** What the IDE offers its plugins. The IDE and Ploinky's own plugins are both checked against it. */
declare const assistOS: AssistOS.Api;

declare function showApplicationError(title: string, message: string, detail?: unknown): void;

declare namespace AssistOS {
  interface Api {
    loadModule(name: 'document'): DocumentModule;
    loadModule(name: 'workspace' | 'space'): WorkspaceModule;
    showToast(message: string, type?: string, milliseconds?: number): void;
    /** Shows an element as busy while the work runs. */
    loadifyComponent<Result>(element: HTMLElement, work: () => Result): Promise<Awaited<Result>>;
    appServices: {
      callTool(agent: string, tool: string, args?: object): Promise<{ text: string; json: unknown; blocks: unknown[]; raw: unknown }>;
      /** @param progressed Told the share that has been sent, from 0 to 1. */
      uploadBlob(file: File, progressed?: (share: number) => void): Promise<{ id: string; url: string; size: number }>;
      blobUrl(id: unknown): string | undefined;
    };
    UI: {
      /** Gives the dialog or, with `wait`, what it is closed with. */
      showModal(tag: string, props?: object | boolean, wait?: boolean): Promise<unknown>;
      closeModal(element: Element, data?: unknown): void;
      showToast: Api['showToast'];
      createElement(tag: string, parent?: Element | string | null, props?: object, attributes?: object): HTMLElement;
      sanitize(value: unknown): string;
      unsanitize(value: unknown): string;
    };
  }

  type Invalidate = (loader?: () => unknown) => Promise<void>;
  type Comments = Record<string, unknown>;
  type Row = Record<string, unknown>;
  type Kind = 'Image' | 'Audio' | 'Video';

  interface Attachment {
    /** Its variable's name. */
    identifier: string;
    id: string;
    name?: string;
    volume?: number;
    duration?: number;
    loop?: boolean;
    start?: number;
    end?: number;
    width?: number;
    height?: number;
    size?: number;
  }

  interface Part {
    id: string;
    commands: string;
    comments: Comments;
    mediaAttachments: Record<Lowercase<Kind>, Attachment[]>;
  }

  interface Paragraph extends Part {
    text: string;
  }

  interface Chapter extends Part {
    title: string;
    paragraphs: Paragraph[];
  }

  interface Document extends Part {
    docId: string;
    title: string;
    infoText: string;
    chapters: Chapter[];
  }

  interface Variable {
    varName: string;
    command: string;
    /** The arguments, or the body of a macro, jsdef, prompt or form. */
    expression: string;
    conditional: boolean;
    customType?: string;
    params?: string[];
    chapterId?: string;
    paragraphId?: string;
    value: unknown;
    errorInfo?: string;
    /** Whether `errorInfo` only says what it is waiting for. */
    isWaiting: boolean;
  }

  /** The presenter of `document-view-page`, `chapter-item` and `paragraph-item`. */
  interface Host {
    updateStatus(status: string, location?: string, plugin?: string, autoPin?: boolean): Promise<void>;
    closePlugin(): void;
  }

  interface Page extends Host {
    readonly _document: Document;
    readonly variables: Variable[];
    /** Those of one part. With no ids, those of the document's own block. */
    getVariables(chapterId?: string | null, paragraphId?: string | null): Variable[];
    refreshVariables(): Promise<void>;
    /** Gives a function that stops it. */
    observeChange(what: 'variables', changed: () => unknown): () => void;
  }

  type AttachmentMethods =
    & Record<`setChapter${Kind}Attachment`, (doc: string, chapter: string, payload: Partial<Attachment>) => Promise<Attachment>>
    & Record<
      `setParagraph${Kind}Attachment`,
      (doc: string, chapter: string, paragraph: string, payload: Partial<Attachment>) => Promise<Attachment>
    >
    & Record<`deleteChapter${Kind}Attachment`, (doc: string, chapter: string, identifier?: string) => Promise<void>>
    & Record<`deleteParagraph${Kind}Attachment`, (doc: string, chapter: string, paragraph: string, identifier?: string) => Promise<void>>;

  /** An argument that is left out, or null, changes nothing. */
  interface DocumentModule extends AttachmentMethods {
    updateDocument(doc: string, title?: string, docId?: string, infoText?: string, commands?: string, comments?: Comments): Promise<void>;
    updateChapter(chapter: string, title?: string, commands?: string, comments?: Comments): Promise<void>;
    updateParagraph(chapter: string, paragraph: string, text?: string, commands?: string, comments?: Comments): Promise<void>;
    updateParagraphText(chapter: string, paragraph: string, text: string): Promise<void>;
    updateChapterCommands(doc: string, chapter: string, commands: string): Promise<void>;
    updateParagraphCommands(chapter: string, paragraph: string, commands: string): Promise<void>;
    /** Replaces the statement that defines a name in one part, or adds it. Null deletes it. */
    setStatement(chapter: string | undefined, paragraph: string | undefined, name: string, statement: string | null): Promise<void>;
    setVarValue(doc: string, name: string, value: unknown): Promise<void>;
  }

  interface WorkspaceModule {
    getCommands(): Promise<string[]>;
    getCustomTypes(): Promise<string[]>;
    insertTableRow(doc: string, name: string, row: Row, position?: number): Promise<Row>;
    updateTableRow(doc: string, name: string, row: Row): Promise<Row>;
    deleteTableRow(doc: string, name: string, truid: string): Promise<void>;
  }
}
