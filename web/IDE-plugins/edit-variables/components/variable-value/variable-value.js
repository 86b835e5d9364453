import { Presenter } from '../../../utils/presenter.js';

/** Shows the value of the variable that `data-name` names, and sets it. */
export class VariableValue extends Presenter {
  varName = this.element.dataset.name ?? '';
  value = this.ownVariables.findLast(({ varName }) => varName === this.varName)?.value ?? '';
  format = typeof this.value === 'string' ? 'Text' : 'JSON';
  text = typeof this.value === 'string' ? this.value : JSON.stringify(this.value, null, 2);

  save() {
    return this.attempt(async () => {
      const text = this.form.content.value;
      const value = this.format === 'JSON' ? JSON.parse(text) : text;
      await assistOS.loadModule('document').setVarValue(this.context.document.docId, this.varName, value);
      assistOS.UI.closeModal(this.element);
    });
  }
}
