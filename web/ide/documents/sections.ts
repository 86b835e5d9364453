import { html, nothing } from 'lit';
import { Pencil, Plus, Trash2 } from 'lucide';
import { button, field, iconButton } from '../../design/controls.ts';
import { confirmDanger, dialog } from '../../design/dialog.ts';
import { capital, textOf } from '../../design/format.ts';
import type { OpenDocument } from './open-document.ts';
import { asFields, asList, type Fields } from './part.ts';
import type { Workbench } from './workbench.ts';

/** The fields that each type of reference has, after its authors, year and title. */
const referenceTypes: Record<string, string[]> = {
  book: ['publisher', 'location'],
  journal: ['journal', 'volume', 'pages'],
  website: ['website', 'url'],
  report: ['publisher', 'url'],
};

const referencesOf = ({ root }: OpenDocument) => asList(asFields(root.comments.tor).references);

export function contents(bench: Workbench): unknown {
  const { root } = bench.document;
  return root.comments.toc ? html`
    <details class="section" ?open=${!asFields(root.comments.toc).collapsed}>
      <summary>Contents</summary>
      <ol>${root.chapters.map((chapter) => html`
        <li><button type="button" class="link" @click=${() => bench.reveal(chapter)}>${chapter.title || 'Untitled'}</button></li>`)}
      </ol>
    </details>` : nothing;
}

export function references(document: OpenDocument): unknown {
  const all = referencesOf(document);
  const remove = (reference: Fields) =>
    confirmDanger('Delete this reference?', citation(reference), 'Delete', () => replace(document, reference));
  return all.length ? html`
    <details class="section" ?open=${!asFields(document.root.comments.tor).collapsed}>
      <summary>References</summary>
      <ol>${all.map((reference, at) => html`
        <li><div class="row">
          <span class="grow">${citation(reference)}</span>
          ${iconButton(`Edit reference ${at + 1}`, Pencil, () => editReference(document, reference), { look: 'quiet small' })}
          ${iconButton(`Delete reference ${at + 1}`, Trash2, () => remove(reference), { look: 'quiet small' })}
        </div></li>`)}
      </ol>
      ${button('Add reference', () => editReference(document), { icon: Plus, look: 'quiet small' })}
    </details>` : nothing;
}

export function editReference(document: OpenDocument, old?: Fields): Promise<boolean> {
  let type = Object.keys(referenceTypes).find((known) => known === old?.type) ?? 'book';
  const input = (name: string) => field(name === 'url' ? 'URL' : capital(name), html`
    <input class="input" name=${name} value=${textOf(old?.[name])} ?required=${name === 'title'} autocomplete="off">`);
  return dialog({
    title: old ? 'Edit the reference' : 'Add a reference',
    action: 'Save',
    body: () => [
      field('Type', html`
        <select class="input" name="type" @change=${(event: Event) => (type = (event.target as HTMLSelectElement).value)}>
          ${Object.keys(referenceTypes).map((name) => html`<option value=${name} ?selected=${name === type}>${capital(name)}</option>`)}
        </select>`),
      ['authors', 'year', 'title', ...referenceTypes[type] ?? []].map(input),
    ],
    submit: (form) => replace(document, old, { ...old, ...Object.fromEntries(form) }),
  });
}

function citation(reference: Fields): string {
  const [authors, year, ...rest] = ['authors', 'year', 'title', ...referenceTypes[textOf(reference.type)] ?? ['publisher']]
    .map((name) => textOf(reference[name]));
  return `${[`${authors}${year ? ` (${year})` : ''}`.trim(), ...rest].filter(Boolean).join('. ')}.`;
}

async function replace(document: OpenDocument, old: Fields | undefined, reference?: Fields): Promise<void> {
  await document.updateComments(document.root, () => {
    const all = referencesOf(document);
    const at = all.findIndex((other) => JSON.stringify(other) === JSON.stringify(old));
    const changed = all.toSpliced(at < 0 ? all.length : at, 1, ...reference ? [reference] : []);
    return { tor: { ...asFields(document.root.comments.tor), references: changed } };
  });
  await document.writeSections();
}
