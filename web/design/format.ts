export const none = '–';

const whole = new Intl.NumberFormat();
const brief = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });
const calendar = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit' });

export const count = (value: number) => whole.format(value);
export const compact = (value: number) => brief.format(value);
export const plural = (value: number, noun: string, nouns = `${noun}s`) => `${count(value)} ${value === 1 ? noun : nouns}`;
export const capital = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

export function bytes(value: number | null | undefined): string {
  if (typeof value !== 'number') {
    return none;
  }

  const power = Math.min(4, Math.floor(Math.log2(Math.max(value, 1)) / 10));
  const scaled = value / 1024 ** power;
  return `${scaled.toFixed(power > 0 && scaled < 10 ? 1 : 0)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

export function duration(milliseconds: number | null | undefined): string {
  if (typeof milliseconds !== 'number') {
    return none;
  }

  const units = [[86_400_000, 'd'], [3_600_000, 'h'], [60_000, 'min'], [1000, 's']] as const;
  const [size, unit] = units.find(([least]) => milliseconds >= least) ?? [1, 'ms'];
  const scaled = Math.max(0, milliseconds) / size;
  return `${Number(scaled.toFixed(scaled < 10 ? 1 : 0))} ${unit}`;
}

export function since(time: string | null): string {
  return time ? duration(Math.round((Date.now() - Date.parse(time)) / 1000) * 1000 || 1000) : none;
}

/** The time of day, with the date unless that is today. */
export function moment(time: string | number): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? none : (date.toDateString() === new Date().toDateString() ? clock : calendar).format(date);
}

/** What a server or a registry gave where text belongs. */
export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : value === undefined || value === null ? '' : JSON.stringify(value);
}

export const pretty = (value: unknown) => JSON.stringify(value, null, 2);

/** A program's output without its colours and other control codes. A carriage return starts the line again. */
export function plain(output: string): string {
  /* eslint-disable no-control-regex */
  return output
    .replace(/\x1b(?:\[[0-?]*[ -/]*(?:[@-~]|$)|\][^\x07\x1b\n]*(?:\x07|\x1b\\)?|[ -/]*[0-~]?)/g, '')
    .split('\n')
    .map((line) => line.split('\r').findLast((part) => part !== '') ?? '')
    .join('\n')
    .replace(/[\x00-\x08\x0b-\x1f\x7f]/g, '');
  /* eslint-enable no-control-regex */
}
