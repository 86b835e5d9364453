import { html, nothing, svg } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { styleMap } from 'lit/directives/style-map.js';
import { LightElement } from '../../../design/element.ts';
import { moment, none } from '../../../design/format.ts';

export interface Series {
  name: string;
  colour: string;
  /** One for each step. Null where nothing was measured. */
  values: (number | null)[];
}

export interface Plot {
  label: string;
  kind: 'bars' | 'lines';
  series: Series[];
  start: number;
  stepSeconds: number;
  format: (value: number) => string;
  /** Shown when there is nothing to draw. */
  blank: string;
}

const steps = 60;
const height = 100;
const hours = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });

/** Stacked bars or lines over time. The pointer or the arrow keys show one step's values. */
@customElement('dash-chart')
export class Chart extends LightElement {
  @property({ attribute: false }) plot!: Plot;
  @state() private step?: number;

  override render() {
    const { label, kind, series, start, stepSeconds, format, blank } = this.plot;
    const at = (step: number) => series.map(({ values }) => values[step] ?? 0);
    const peak = Math.max(...Array.from({ length: steps }, (_, step) => (kind === 'bars' ? sum(at(step)) : Math.max(0, ...at(step)))));
    const top = roundUp(peak);
    const y = (value: number) => height - (value / top) * height;
    return html`
      <div class="scale" aria-hidden="true">${[1, 0.5, 0].map((share) => html`<span>${peak ? format(top * share) : nothing}</span>`)}</div>
      <div class="plot" role="group" tabindex="0" aria-label="${label}: ${peak ? `at most ${format(peak)}` : blank}"
        @pointermove=${this.#point} @keydown=${this.#move} @pointerleave=${this.#leave} @blur=${this.#leave}>
        <svg viewBox="0 0 ${steps} ${height}" preserveAspectRatio="none" aria-hidden="true">
          <path class="grid" d="M0 0H${steps}M0 ${height / 2}H${steps}M0 ${height}H${steps}"></path>
          ${this.step === undefined ? nothing : svg`<rect class="cursor" x=${this.step} width="1" height=${height}></rect>`}
          ${series.map((one, index) => (kind === 'bars' ? bars(one, (step) => sum(at(step).slice(0, index)), y) : line(one, y)))}
        </svg>
        ${peak ? nothing : html`<p class="blank">${blank}</p>`}
        <div aria-live="polite">${peak && this.step !== undefined ? this.#tip(this.step) : nothing}</div>
      </div>
      <div class="times" aria-hidden="true">
        <span>${hours.format(start)}</span><span>${hours.format(start + steps * stepSeconds * 500)}</span><span>Now</span>
      </div>`;
  }

  #tip(step: number) {
    const { series, start, stepSeconds, format } = this.plot;
    const side = step < steps / 2 ? { left: `${((step + 2) / steps) * 100}%` } : { right: `${((steps - step + 1) / steps) * 100}%` };
    return html`
      <div class="tip" style=${styleMap(side)}>
        <strong>${moment(start + step * stepSeconds * 1000)}</strong>
        ${series.map(({ name, colour, values }) => html`
          <div class="row">
            ${swatch(colour)}<span class="grow truncate">${name}</span>
            <span class="number">${typeof values[step] === 'number' ? format(values[step]) : none}</span>
          </div>`)}
      </div>`;
  }

  #point(event: PointerEvent): void {
    const { left, width } = (event.currentTarget as HTMLElement).getBoundingClientRect();
    this.step = within(Math.floor(((event.clientX - left) / width) * steps));
  }

  #move({ key }: KeyboardEvent): void {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    this.step = by ? within((this.step ?? steps) + by) : undefined;
  }

  #leave(): void {
    this.step = undefined;
  }
}

export const swatch = (colour: string) => html`<span class="swatch" style=${styleMap({ background: colour })}></span>`;
export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

const within = (step: number) => Math.max(0, Math.min(steps - 1, step));

/** The next number whose half is a round one too. */
function roundUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value || 1));
  return unit * ([1, 2, 4, 6, 8].find((times) => times * unit >= value) ?? 10);
}

function bars({ colour, values }: Series, below: (step: number) => number, y: (value: number) => number) {
  const outline = values.map((value, step) => (value ? `M${step + 0.14} ${y(below(step))}h0.72V${y(below(step) + value)}h-0.72z` : ''));
  return svg`<path d=${outline.join('')} style=${styleMap({ fill: colour })}></path>`;
}

/** A value with no neighbour is a dot. */
function line({ colour, values }: Series, y: (value: number) => number) {
  const has = (step: number) => typeof values[step] === 'number';
  const point = (step: number) => `${step + 0.5} ${y(values[step] ?? 0)}`;
  const joined = values.map((_, step) => (has(step) ? `${has(step - 1) ? 'L' : 'M'}${point(step)}` : ''));
  const alone = values.map((_, step) => (has(step) && !has(step - 1) && !has(step + 1) ? `M${point(step)}h0.001` : ''));
  return svg`
    <g style=${styleMap({ stroke: colour })}>
      <path class="line" d=${joined.join('')}></path><path class="line alone" d=${alone.join('')}></path>
    </g>`;
}
