import { html, nothing, type TemplateResult } from 'lit';
import { keyed } from 'lit/directives/keyed.js';
import { pretty } from '../../design/format.ts';
import { notice } from '../../design/states.ts';
import { toastError } from '../../design/toast.ts';
import type { VariableData } from '../api/soplang.ts';
import type { Workbench } from '../documents/workbench.ts';
import { highlighted } from '../editor/highlighting.ts';
import { shortened, toneOf, troubleOf } from './variables.ts';

const longestValue = 2000;

/** A variable's name, value, definition and any trouble. An input can be typed over. */
export function variableRow(variable: VariableData, bench: Workbench): TemplateResult {
  const { name, origin } = variable;
  const [tone, statement] = [toneOf(variable), bench.variables.statementOf(variable)];
  const isInput = bench.variables.isInput(variable);
  const reveal = () => bench.reveal(bench.variables.partOf(variable), origin === 'statement' ? 'commands' : undefined);
  return html`
    <div class="variable" role="group" aria-label=${name}>
      <button type="button" class="link name" title="Go to its definition" @click=${reveal}>${name}</button>
      ${isInput ? input(variable, bench) : value(variable)}
      ${statement && !isInput
        ? html`<code class="definition">${highlighted(shortened(`${statement.command} ${statement.rest}`, 160))}</code>`
        : origin === 'block' ? html`<span class="definition small muted">From a block that was run</span>` : nothing}
      ${tone ? notice(tone, troubleOf(variable)) : nothing}
    </div>`;
}

function input(variable: VariableData, { variables }: Workbench) {
  const define = ({ target }: Event) => variables.define(variable, (target as HTMLInputElement).value).catch(toastError);
  return html`
    <input class="input mono" aria-label="Value of ${variable.name}" spellcheck="false" .value=${variable.value} @change=${define}>`;
}

/** A new element for each value, which lights up as it appears. */
function value({ value: held }: VariableData) {
  const text = held === undefined || held === null ? '' : shortened(typeof held === 'string' ? held || '""' : pretty(held), longestValue);
  return text.includes('\n')
    ? html`<details><summary>${shortened(held, 80)}</summary><pre class="code" tabindex="0">${text}</pre></details>`
    : keyed(text, html`<span class="value ${text ? typeof held : 'none'}">${text || 'no value'}</span>`);
}
