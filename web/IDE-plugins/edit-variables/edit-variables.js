import { iconButton, markup, textOf } from '../utils/markup.js';
import { confirm, Presenter } from '../utils/presenter.js';

const longest = 120;

/** @param {string} text */
const brief = (text) => (text.length > longest ? `${text.slice(0, longest)}…` : text);

/** Lists a part's variables, and opens the dialogs that add and change them. */
export class EditVariables extends Presenter {
  /** @type {AssistOS.Variable[]} */
  shown = [];

  get isPinned() {
    return this.element.classList.contains('pinned');
  }

  beforeRender() {
    this.shown = this.ownVariables;
    this.list = this.shown.length === 0 ? markup`<p class="muted">There are none yet.</p>` : markup`
      <table>
        <thead><tr><td></td><th>Name</th><th>Expression</th><th>Value</th><td></td></tr></thead>
        <tbody>${this.shown.map(row)}</tbody>
      </table>`;
  }

  /** @override */
  variablesChanged() {
    if (JSON.stringify(this.ownVariables) !== JSON.stringify(this.shown)) {
      this.invalidate();
    }
  }

  pin() {
    this.element.classList.toggle('pinned');
    return this.invalidate();
  }

  /**
   * @param {Element} _
   * @param {string} [at] Missing for a new variable.
   */
  edit(_, at) {
    return this.open('add-variable', at);
  }

  /**
   * @param {Element} _
   * @param {string} at
   */
  editValue(_, at) {
    return this.open(isTable(this.shown[Number(at)]) ? 'table-editor' : 'variable-value', at);
  }

  /**
   * @param {Element} _
   * @param {string} at
   */
  async remove(_, at) {
    const name = this.shown[Number(at)]?.varName;
    if (name && await confirm(`Delete the variable ${name}?`)) {
      await this.attempt(() => this.setStatement(name, null));
    }
  }

  /**
   * @param {string} tag
   * @param {string} [at]
   */
  open(tag, at) {
    return assistOS.UI.showModal(tag, { context: this.element.dataset.context, name: this.shown[Number(at)]?.varName }, true);
  }
}

/** @param {AssistOS.Variable | undefined} variable */
function isTable(variable) {
  return Object(variable?.value).__type === 'Table';
}

/**
 * @param {AssistOS.Variable} variable
 * @param {number} at
 */
function row(variable, at) {
  const { varName, command, conditional, customType, expression, value, errorInfo, isWaiting } = variable;
  const hasFailed = errorInfo && !isWaiting;
  const held = isTable(variable) ? `Rows: ${Object(value).data?.length}` : brief(textOf(value));
  return markup`
    <tr>
      <td>${isWaiting ? markup`<span class="spinner"></span>` : markup`
        <img src="./assets/icons/${hasFailed ? 'error' : 'success'}.svg" alt="${hasFailed ? 'Failed' : 'Built'}">`}
      </td>
      <td><code class="name">${varName}</code></td>
      <td><code>${conditional && '?'}${command} ${customType} ${brief(expression)}</code></td>
      <td>${errorInfo ? markup`<span class="${hasFailed ? 'fault' : 'muted'}">${errorInfo}</span>` : markup`<code>${held}</code>`}</td>
      <td><div class="row">
        ${iconButton(`Edit ${varName}`, 'eye-edit', `edit ${at}`)}
        ${iconButton(`Open the value of ${varName}`, 'search', `editValue ${at}`)}
        ${iconButton(`Delete ${varName}`, 'trash-can', `remove ${at}`)}
      </div></td>
    </tr>`;
}
