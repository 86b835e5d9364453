const entities: Record<string, string> = {
  '&': '&amp;', '\'': '&#39;', '"': '&quot;', '<': '&lt;', '>': '&gt;', '\n': '&#13;', ' ': '&nbsp;',
};

const characters = Object.fromEntries(Object.entries(entities).map(([character, entity]) => [entity, character]));

/** `$$name`, or `${this.a.b}` with any `?.` and `[0]`. No other expression is run, since the page allows no `eval`. */
const placeholder = /\$\$([\w-]+)|\$\{\s*this((?:\??\.[\w$]+|\[\d+\])+)\s*\}/g;

const replaced = (value: unknown, pattern: RegExp, table: Record<string, string>) =>
  String(value ?? '').replace(pattern, (found) => table[found] ?? found);

export const sanitize = (value: unknown) => replaced(value, /[&'"<>\n ]/g, entities);

export const unsanitize = (value: unknown) => replaced(value, /&#?\w+;/g, characters);

/** In one pass, so that a value which looks like a placeholder stays as it is. */
export function fill(template: string, presenter: object | undefined, element: Element): string {
  const member = (holder: unknown, key: string) => (holder as Record<string, unknown> | undefined)?.[key];
  return template.replace(placeholder, (_, name?: string, path?: string) => (name
    ? String(member(presenter, name) ?? sanitize(element.getAttribute(name)))
    : replaced(path?.match(/[\w$]+/g)?.reduce(member, presenter), /[&'"<>]/g, entities)));
}
