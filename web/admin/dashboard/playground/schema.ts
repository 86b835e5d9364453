import { parseOrNothing } from '../../../client/http.ts';
import { textOf } from '../../../design/format.ts';

type Json = Record<string, unknown>;

/** One of a tool's arguments, as a form shows it. */
export interface Parameter {
  name: string;
  /** Its place among the arguments, which names its field. */
  key: string;
  /** `json` is whatever a plain field cannot hold. */
  kind: 'string' | 'number' | 'integer' | 'choice' | 'object' | 'json';
  isRequired: boolean;
  description: string;
  placeholder: string;
  minimum?: number;
  maximum?: number;
  choices: unknown[];
  members: Parameter[];
}

/** A schema may refer to itself. */
const deepest = 3;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null && !Array.isArray(value);
const objectOr = (value: unknown): Json => (isObject(value) ? value : {});
const listOr = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const numberOr = (value: unknown) => (typeof value === 'number' ? value : undefined);

/** The fields for a tool's input schema, which may be anything that a server cares to send. */
export function parametersOf(schema: unknown, root = objectOr(schema), path: string[] = []): Parameter[] {
  const parent = simplified(schema, root);
  return Object.entries(objectOr(parent.properties)).map(([name, given]) => {
    const own = simplified(given, root);
    const types = [own.type].flat().filter((type) => type !== 'null');
    const type = types.length === 1 ? types[0] : undefined;
    const choices = type === 'boolean' ? [true, false] : listOr(own.enum);
    const members = type === 'object' && path.length < deepest ? parametersOf(own, root, [...path, name]) : [];
    const plainKind = type === 'string' || type === 'number' || type === 'integer' ? type : 'json';
    return {
      name,
      key: JSON.stringify([...path, name]),
      kind: choices.length > 0 ? 'choice' : members.length > 0 ? 'object' : plainKind,
      isRequired: listOr(parent.required).includes(name),
      description: textOf(own.description),
      placeholder: textOf(own.default) || (plainKind !== 'json' ? '' : type === 'array' ? 'A JSON list, such as ["a", "b"]' : 'JSON'),
      minimum: numberOr(own.minimum),
      maximum: numberOr(own.maximum),
      choices,
      members,
    };
  });
}

/** The form's arguments as JSON text. A field that is left empty is left out. */
export function argumentsOf(parameters: Parameter[], form: FormData): string {
  const members = parameters.flatMap((parameter) => {
    const json = valueOf(parameter, form);
    return json === '' ? [] : `${JSON.stringify(parameter.name)}:${json}`;
  });
  return `{${members.join(',')}}`;
}

/** Checks JSON that was typed, and gives it back as it is. */
export function checkedJson(text: string, what: string): string {
  try {
    JSON.parse(text);
    return text.trim();
  } catch (error) {
    throw new Error(`${what} is not valid JSON. ${(error as SyntaxError).message}`, { cause: error });
  }
}

function valueOf({ name, key, kind, isRequired, members }: Parameter, form: FormData): string {
  if (kind === 'object') {
    const json = argumentsOf(members, form);
    return json === '{}' && !isRequired ? '' : json;
  }

  // A number field also takes spellings that JSON does not, such as .5 and 007.
  const text = String(form.get(key) ?? '');
  return text === '' ? ''
    : kind === 'string' ? JSON.stringify(text)
      : kind === 'json' ? checkedJson(text, name)
        : parseOrNothing(text) === undefined ? String(Number(text)) : text;
}

/** Follows a local reference, and reads "this or null" as this. */
function simplified(schema: unknown, root: Json): Json {
  const own = objectOr(schema);
  const options = listOr(own.anyOf ?? own.oneOf ?? own.allOf).filter((option) => objectOr(option).type !== 'null');
  const merged = { ...options.length === 1 ? objectOr(options[0]) : {}, ...own };
  const steps = typeof merged.$ref === 'string' && merged.$ref.startsWith('#/') ? merged.$ref.split('/').slice(1) : undefined;
  return { ...steps?.reduce((node, step) => objectOr(node[step]), root), ...merged };
}
