import { iconButton, markup, textOf } from '../../../utils/markup.js';
import { Presenter } from '../../../utils/presenter.js';

const workspace = assistOS.loadModule('workspace');

/** Edits the rows of the Table that `data-name` names. Each cell is stored when it is left. */
export class TableEditor extends Presenter {
  varName = this.element.dataset.name ?? '';
  docId = this.context.document.docId;

  /** @type {AssistOS.Row[]} */
  rows = [];

  /** @type {Promise<void>} */
  pending = Promise.resolve();

  beforeRender() {
    const table = Object(this.ownVariables.findLast(({ varName }) => varName === this.varName)?.value);
    const columns = /** @type {string[]} */ (table.columnDescription ?? []).map((description) => {
      const [name = '', formula = ''] = textOf(description).split(':');
      return { name: name.trim(), isComputed: formula.trim() !== '' };
    });

    this.rows = table.data ?? [];
    this.headings = markup`${columns.map(({ name }) => markup`<th>${name}</th>`)}`;
    this.body = markup`${this.rows.map((row, at) => markup`
      <tr>
        ${columns.map(({ name, isComputed }) => markup`
          <td><input class="form-input" name="${name}" value="${textOf(row[name])}" aria-label="${name} of row ${at + 1}"
            ${isComputed && 'readonly'}></td>`)}
        <td>${iconButton(`Delete row ${at + 1}`, 'trash-can', `remove ${at}`)}</td>
      </tr>`)}`;
  }

  afterRender() {
    this.element.querySelectorAll('tbody tr').forEach((line, at) => line.addEventListener('change', ({ target }) => {
      const [{ name, value }, truid] = [/** @type {HTMLInputElement} */ (target), this.rows[at]?.truid];
      this.inTurn(async () => {
        const row = await workspace.updateTableRow(this.docId, this.varName, { truid, [name]: value });

        // Not drawn again, since the user may be typing in the next cell.
        line.querySelectorAll('input').forEach((cell) => cell.readOnly && (cell.value = textOf(row[cell.name])));
      });
    }));
  }

  add() {
    return this.inTurn(() => workspace.insertTableRow(this.docId, this.varName, {}).then(() => this.invalidate()));
  }

  /**
   * @param {Element} _
   * @param {string} at
   */
  remove(_, at) {
    const truid = textOf(this.rows[Number(at)]?.truid);
    return this.inTurn(() => workspace.deleteTableRow(this.docId, this.varName, truid).then(() => this.invalidate()));
  }

  /** @param {() => unknown} work */
  inTurn(work) {
    return this.pending = this.pending.then(() => this.attempt(work));
  }
}
