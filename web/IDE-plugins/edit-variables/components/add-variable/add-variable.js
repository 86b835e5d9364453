import { markup } from '../../../utils/markup.js';
import { Presenter } from '../../../utils/presenter.js';

const workspace = assistOS.loadModule('workspace');
const withBody = ['macro', 'jsdef', 'prompt', 'form'];

/** Adds a variable or, given `data-name`, edits that one's statement. */
export class AddVariable extends Presenter {
  old = this.ownVariables.findLast(({ varName }) => varName === this.element.dataset.name);
  heading = this.old ? `Edit ${this.old.varName}` : 'Add a variable';
  command = this.old?.command ?? ':=';
  params = this.old?.params?.join(' ');
  checked = this.old?.conditional ? 'checked' : '';

  async beforeRender() {
    const [commands, types] = await Promise.all([workspace.getCommands(), workspace.getCustomTypes()]);
    this.commands = markup`${[...new Set([':=', ...withBody, ...commands])].map((name) => markup`<option value="${name}">`)}`;
    this.types = types.map((name) => ({ name, value: name }));
  }

  afterRender() {
    const attributes = { 'data-name': 'type', 'data-selected': this.old?.customType ?? 'Table' };
    assistOS.UI.createElement('custom-select', this.element.querySelector('[data-for=new]'), { options: this.types }, attributes);

    const showFields = () => this.element.querySelectorAll('[data-for]').forEach((field) =>
      field.classList.toggle('hidden', !field.getAttribute('data-for')?.split(' ').includes(this.form.command.value.trim())));
    this.form.addEventListener('input', showFields);
    showFields();
  }

  save() {
    const values = new FormData(this.form);
    const [name = '', command = '', expression = ''] = ['varName', 'command', 'expression'].map((key) => `${values.get(key)}`.trim());
    this.form.varName.setCustomValidity(this.faultOfName(name));
    this.form.expression.setCustomValidity(faultOfExpression(command, expression));

    const parts = withBody.includes(command) ? [command, `${`${values.get('params')}`.trim()}\n${expression}\nend`]
      : command === 'new' ? [command, values.get('type'), expression]
      : [`${values.has('conditional') ? '?' : ''}${command}`, expression];
    return this.form.reportValidity() && this.attempt(async () => {
      await this.setStatement(this.old?.varName ?? name, `@${name} ${parts.join(' ').replace(' \n', '\n').trimEnd()}`);
      assistOS.UI.closeModal(this.element, name);
    });
  }

  /** @param {string} name */
  faultOfName(name) {
    return name === this.old?.varName ? ''
      : !/^[\p{L}_][\p{L}\p{N}_-]*$/u.test(name) ? 'A name starts with a letter, and has only letters, digits, _ and -.'
      : this.page.variables.some(({ varName }) => varName === name) ? 'This document has a variable of that name already.'
      : '';
  }
}

/**
 * What would turn one statement into several.
 * @param {string} command
 * @param {string} expression
 */
function faultOfExpression(command, expression) {
  if (withBody.includes(command)) {
    return command !== 'macro' && /^\s*end\s*$/im.test(expression) ? 'Leave out the line "end". It is added for you.' : '';
  }

  const isSplit = command !== 'agent' && expression.replace(/`(\\`|[^`])*`/g, '').includes('\n');
  return isSplit ? 'Put text of several lines between backticks.' : '';
}
