class Markup {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  toString() {
    return this.text;
  }
}

/**
 * A tag for HTML in which every value is text, unless this tag made it. Lists are joined, and false is nothing.
 * @param {TemplateStringsArray} parts
 * @param {unknown[]} values
 */
export function markup(parts, ...values) {
  return new Markup(String.raw({ raw: parts }, ...values.map((value) => [value].flat().map(escape).join(''))));
}

/** @param {unknown} value */
export function textOf(value) {
  return typeof value === 'string' ? value : JSON.stringify(value ?? undefined) ?? '';
}

/**
 * @param {string} label
 * @param {string} icon One of the host's.
 * @param {string} action
 */
export function iconButton(label, icon, action) {
  return markup`
    <button type="button" class="button quiet small square" aria-label="${label}" title="${label}" data-local-action="${action}">
      <img class="icon" src="./assets/icons/${icon}.svg" alt="">
    </button>`;
}

/** @param {unknown} value */
function escape(value) {
  return value instanceof Markup
    ? value.text
    : textOf(value === false ? '' : value).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
