import { html, nothing } from 'lit';
import { field } from '../../../design/controls.ts';
import { textOf } from '../../../design/format.ts';
import type { Parameter } from './schema.ts';

/** What an optional object requires is not required until that object is given, which the tool will judge. */
export function fieldFor(parameter: Parameter, isParentRequired = true): unknown {
  const { name, key, kind, description, placeholder, minimum, maximum } = parameter;
  const isRequired = parameter.isRequired && isParentRequired;
  switch (kind) {
    case 'object':
      return html`
        <fieldset class="stack">
          <legend>${name}</legend>
          ${description ? html`<p class="muted small">${description}</p>` : nothing}
          ${parameter.members.map((member) => fieldFor(member, isRequired))}
        </fieldset>`;
    case 'choice':
      return field(name, html`
        <select class="input" name=${key} ?required=${isRequired}>
          <option value="">${placeholder && placeholder !== 'JSON' ? `Default: ${placeholder}` : ''}</option>
          ${parameter.choices.map((choice) => html`<option value=${JSON.stringify(choice)}>${textOf(choice) || '(none)'}</option>`)}
        </select>`, description);
    case 'number':
    case 'integer':
      return field(name, html`
        <input class="input" name=${key} type="number" step=${kind === 'integer' ? 1 : 'any'} min=${minimum ?? nothing}
          max=${maximum ?? nothing} placeholder=${placeholder} ?required=${isRequired}>`, description);
    default:
      return field(name, html`
        <textarea class="input ${kind === 'json' ? 'mono' : ''}" name=${key} rows="1" spellcheck="false" placeholder=${placeholder}
          ?required=${isRequired}></textarea>`, description);
  }
}
