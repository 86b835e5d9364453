import { html, nothing } from 'lit';
import { ApiError, management, post } from '../../../client/http.ts';
import { field } from '../../../design/controls.ts';
import { dialog } from '../../../design/dialog.ts';
import { textOf } from '../../../design/format.ts';
import { toast } from '../../../design/toast.ts';
import { type Group, listGroups } from '../../api/workloads.ts';
import { go, textIn } from '../layout.ts';

interface Input {
  name: string;
  description?: unknown;
  required?: boolean;
  secret?: boolean;
  default?: unknown;
  choices?: unknown;
}

/** A server as a registry lists it. */
export interface Entry {
  name: string;
  description?: unknown;
  image?: unknown;
  url?: unknown;
  tags?: unknown;
  env_vars?: Input[];
  variables?: Input[];
  headers?: Input[];
}

/** Asks for what the entry needs, and runs it. */
export async function runEntry(entry: Entry, registry: string): Promise<void> {
  const [variables, headers] = [[...entry.variables ?? [], ...entry.env_vars ?? []], entry.headers ?? []];
  const groups = await listGroups();
  await launch(`Run ${entry.name}`, html`
    <p class="muted">${textOf(entry.description)}</p>
    ${identity(entry.name.split('/').at(-1) ?? '', groups)}
    ${variables.map((input) => inputField('variable', input))}
    ${headers.map((input) => inputField('header', input))}
    ${entry.url ? nothing : html`<details><summary>Folders to mount</summary>${volumesField()}</details>`}`,
  (form) => ({
    server: entry.name,
    registry,
    env_vars: given(form, 'variable', variables),
    header_forward: headers.length > 0 ? { add_plaintext_headers: given(form, 'header', headers) } : undefined,
  }));
}

/** Runs a server that no registry lists. */
export async function runCustom(): Promise<void> {
  const groups = await listGroups();
  await launch('Run an MCP server', html`
    ${field('Source', html`<input class="input mono" name="source" required placeholder="npx://@modelcontextprotocol/server-memory">`,
      'An image, a package (npx://, uvx://, go://), a remote URL, or cmd://PROGRAM, which runs on this machine and is not isolated.')}
    ${identity('', groups)}
    ${field('Arguments', html`<textarea class="input mono" name="arguments" rows="2"></textarea>`, 'One on each line.')}
    ${field('Variables', html`<textarea class="input mono" name="variables" rows="2" placeholder="NAME=value"></textarea>`,
      'One on each line. A token or a password is stored as a secret.')}
    <details>
      <summary>Transport and folders</summary>
      <div class="stack">
        ${field('Transport', html`
          <select class="input" name="transport">
            <option value="">The usual for its source</option><option>stdio</option><option>streamable-http</option><option>sse</option>
          </select>`)}
        ${volumesField()}
      </div>
    </details>`,
  (form) => {
    const source = textIn(form, 'source').trim();
    return {
      [/^https?:/i.test(source) ? 'url' : 'image']: source,
      transport: textIn(form, 'transport') || undefined,
      cmd_arguments: linesIn(form, 'arguments'),
      env_vars: Object.fromEntries(linesIn(form, 'variables').map(asVariable)),
    };
  });
}

export function consentBox(asks: string[]) {
  return asks.length === 0 ? nothing : html`
    <label class="consent notice warn">
      <input type="checkbox" name="consent" required>
      <span><strong>Allow this</strong>${asks.map((ask) => html`<span>${ask}</span>`)}</span>
    </label>`;
}

export const needsConsent = () => new Error('This needs your consent. Read what it asks for, and tick the box if you agree.');

/** The answer comes once the server does. An entry that asks for more than a container is refused first, with what that is. */
function launch(title: string, fields: unknown, requestOf: (form: FormData) => object): Promise<boolean> {
  let asks: string[] = [];
  const submit = async (form: FormData) => {
    const common = { name: textIn(form, 'name').trim(), group: textIn(form, 'group'), volumes: linesIn(form, 'volumes') };
    try {
      await post(`${management}/workloads`, { ...common, ...requestOf(form), trust: form.has('consent') });
    } catch (error) {
      const isAsking = error instanceof ApiError && error.status === 403;
      asks = isAsking ? [error.message.replace(/ Pass --trust.*$/, '')] : asks;
      throw isAsking ? needsConsent() : error;
    }

    toast(`${common.name} is running`);
    go('workloads', common.name);
  };
  return dialog({ title, action: 'Run', body: () => html`${fields}${consentBox(asks)}`, submit });
}

function identity(name: string, groups: Group[]) {
  return html`
    <div class="pair">
      ${field('Name', html`<input class="input" name="name" required value=${name}>`)}
      ${field('Group', html`<select class="input" name="group">${groups.map((group) => html`<option>${group.name}</option>`)}</select>`)}
    </div>`;
}

function volumesField() {
  return field('Mounts', html`<textarea class="input mono" name="volumes" rows="2" placeholder="./notes:/projects:ro"></textarea>`,
    'HOST:CONTAINER on each line, with :ro for reading only.');
}

function inputField(kind: string, input: Input) {
  const [name, fallback] = [`${kind} ${input.name}`, textOf(input.default)];
  const isRequired = input.required === true && fallback === '';
  return field(input.name, Array.isArray(input.choices)
    ? html`
      <select class="input" name=${name} ?required=${isRequired}>
        <option value="">${fallback}</option>${input.choices.map(textOf).map((choice) => html`<option value=${choice}>${choice}</option>`)}
      </select>`
    : html`
      <input class="input mono" name=${name} type=${input.secret ? 'password' : 'text'}
        autocomplete=${input.secret ? 'new-password' : 'off'} placeholder=${fallback} ?required=${isRequired}>`,
  textOf(input.description));
}

function given(form: FormData, kind: string, inputs: Input[]): Record<string, string> {
  return Object.fromEntries(inputs.map(({ name }) => [name, textIn(form, `${kind} ${name}`)]).filter(([, value]) => value !== ''));
}

function linesIn(form: FormData, name: string): string[] {
  return textIn(form, name).split('\n').map((line) => line.trim()).filter((line) => line !== '');
}

function asVariable(line: string, index: number): [string, string] {
  const at = line.indexOf('=');
  if (at < 1) {
    throw new Error(`Variable ${index + 1} is not written as NAME=value.`);
  }

  return [line.slice(0, at).trim(), line.slice(at + 1)];
}
