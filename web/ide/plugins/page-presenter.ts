import type { Part } from '../documents/part.ts';
import { statementsOf, type Statement } from '../documents/statements.ts';
import type { Workbench } from '../documents/workbench.ts';
import { troubleOf } from '../variables/variables.ts';
import type { PluginSlot } from './slot.ts';

/** What plugins see of the open document. */
export function pagePresenter(bench: Workbench, slot: () => PluginSlot | undefined): AssistOS.Page {
  const { document, variables } = bench;
  const variablesOf = (part: Part) => statementsOf(part.commands).flatMap((statement) => describe(statement, part, bench));
  return {
    _document: document.root,
    get variables() {
      return document.root.withDescendants().flatMap(variablesOf);
    },
    getVariables(chapterId, paragraphId) {
      const part = document.find(paragraphId || chapterId || document.root.id);
      return part ? variablesOf(part) : [];
    },
    refreshVariables: () => variables.refresh(),
    observeChange(_, changed) {
      const watch = new AbortController();
      [document, variables].forEach((source) => source.addEventListener('change', () => changed(), { signal: watch.signal }));
      return () => watch.abort();
    },
    updateStatus: async (...args) => slot()?.presenter.updateStatus(...args),
    closePlugin: () => slot()?.presenter.closePlugin(),
  };
}

function describe({ name, command, rest, body }: Statement, part: Part, { variables }: Workbench): AssistOS.Variable[] {
  const built = variables.named(name);
  const customType = command === 'new' ? /^\S*/.exec(rest)?.[0] : undefined;
  const isDefinition = body !== undefined && !command.includes('agent');
  return name === undefined ? [] : [{
    varName: name,
    command: command.replaceAll('?', ''),
    conditional: command.includes('?'),
    expression: isDefinition ? body : body === undefined ? rest.slice(customType?.length).trim() : `${rest}\n${body}\nend`,
    customType,
    params: isDefinition ? rest.split(/\s+/).filter(Boolean) : undefined,
    chapterId: { document: undefined, chapter: part.id, paragraph: part.parent?.id }[part.level],
    paragraphId: part.level === 'paragraph' ? part.id : undefined,
    value: built?.value,
    errorInfo: built?.errorInfo && troubleOf(built),
    isWaiting: built?.isWaiting ?? false,
  }];
}
