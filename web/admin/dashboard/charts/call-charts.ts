import { html, nothing } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { LightElement } from '../../../design/element.ts';
import { compact, count, duration, none } from '../../../design/format.ts';
import { menu } from '../../shared/parts.ts';
import { Remote } from '../../shared/remote.ts';
import { type Plot, type Series, sum, swatch } from './chart.ts';
import './charts.css';
import { type Figures, getStatistics, ranges, type Statistics } from './statistics.ts';

const colours = 6;
const noCalls: Figures = { calls: 0, errors: 0, p50_ms: null, p95_ms: null };

/** Kept while the user moves between pages. */
let range = '5m';

/** Call rate, errors and latency, of one workload or of each. */
@customElement('call-charts')
export class CallCharts extends LightElement {
  @property() workload?: string;

  readonly #statistics = new Remote(this, (signal) => getStatistics(range, signal), 2500);

  override render() {
    const statistics = this.#statistics.value;
    const choose = (chosen: string) => {
      range = chosen;
      return this.#statistics.refresh();
    };
    return html`
      <section class="card" aria-label="Calls">
        <header>
          <h2>Traffic</h2>
          <div class="legend grow">
            ${statistics && !this.workload ? this.#series(statistics, () => 0, true).map(({ name, colour }) => html`
              <span class="row">${swatch(colour)}<span class="truncate">${name}</span></span>`) : nothing}
          </div>
          ${menu('Time range', Object.entries(ranges), range, choose)}
        </header>
        ${statistics ? this.#charts(statistics) : this.#statistics.render(() => nothing)}
      </section>`;
  }

  #charts(statistics: Statistics) {
    const total = this.workload ? this.#busy(statistics)[0]?.total ?? noCalls : statistics.total;
    const perMinute = 60 / statistics.step_seconds;
    const common = { start: Date.parse(statistics.start), stepSeconds: statistics.step_seconds, format: compact, kind: 'bars' as const };
    const figure = (title: string, value: string, note: string, plot: Plot) => html`
      <figure>
        <figcaption>
          <div class="row muted small"><span class="grow">${title}</span>${plot.label}</div>
          <strong class="number">${value}</strong> <span class="muted small">${note}</span>
        </figcaption>
        <dash-chart .plot=${plot}></dash-chart>
      </figure>`;
    return html`
      <div class="charts">
        ${figure('Calls', count(total.calls), '', {
          ...common,
          label: 'calls a minute',
          blank: 'No calls',
          series: this.#series(statistics, ({ calls }) => calls * perMinute, true),
        })}
        ${figure('Errors', count(total.errors), total.errors ? `${compact((100 * total.errors) / total.calls)}% of calls` : '', {
          ...common,
          label: 'errors a minute',
          blank: 'No errors',
          series: this.#series(statistics, ({ errors }) => errors * perMinute, true),
        })}
        ${figure('Latency', total.calls ? duration(total.p95_ms) : none, total.calls ? `median ${duration(total.p50_ms)}` : '', {
          ...common,
          kind: 'lines',
          format: duration,
          label: '95th percentile',
          blank: 'No calls',
          series: this.#series(statistics, (step) => step.p95_ms, false),
        })}
      </div>`;
  }

  #busy({ workloads }: Statistics) {
    return workloads.filter(({ name, total }) => total.calls > 0 && name === (this.workload ?? name));
  }

  /** The busiest workloads, in the order of their names so that colours stay put. Counts of the rest are added up as one. */
  #series(statistics: Statistics, read: (step: Figures) => number | null, addsUp: boolean): Series[] {
    const busy = this.#busy(statistics);
    const rest = busy.toSorted((one, other) => other.total.calls - one.total.calls).slice(colours);
    const shown = busy.filter((one) => !rest.includes(one))
      .map(({ name, steps }, index) => ({ name, colour: `var(--series-${index})`, values: steps.map(read) }));
    const others = rest[0]?.steps.map((_, step) => sum(rest.map(({ steps }) => read(steps[step] ?? noCalls) ?? 0)));
    return others && addsUp ? [...shown, { name: 'Others', colour: 'var(--border-strong)', values: others }] : shown;
  }
}
