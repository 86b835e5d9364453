import { html } from 'lit';

/** Two texts as one, line by line: what was removed, what was added and what stayed. */
export function difference(before: string, after: string) {
  const lines = compare(before === '' ? [] : before.split('\n'), after.split('\n')).map(([mark, line]) =>
    (mark === '-' ? html`<del>- ${line}</del>` : mark === '+' ? html`<ins>+ ${line}</ins>` : html`<span>  ${line}</span>`));
  return html`<pre class="code difference" tabindex="0">${lines}</pre>`;
}

/** A table of more cells than this is not worth its time, and all lines are shown as changed. */
const mostCells = 4_000_000;

/** By the longest common subsequence. */
function compare(before: string[], after: string[]): [string, string][] {
  const width = after.length + 1;
  const common = new Uint32Array((before.length + 1) * width <= mostCells ? (before.length + 1) * width : 0);
  const from = (old: number, now: number) => common[old * width + now] ?? 0;
  for (let old = before.length - 1; old >= 0 && common.length > 0; old--) {
    for (let now = after.length - 1; now >= 0; now--) {
      const isSame = before[old] === after[now];
      common[old * width + now] = isSame ? from(old + 1, now + 1) + 1 : Math.max(from(old + 1, now), from(old, now + 1));
    }
  }

  const lines: [string, string][] = [];
  for (let old = 0, now = 0; old < before.length || now < after.length;) {
    if (before[old] === after[now]) {
      lines.push([' ', after[now++] ?? '']);
      old++;
    } else if (old < before.length && (now === after.length || from(old + 1, now) >= from(old, now + 1))) {
      lines.push(['-', before[old++] ?? '']);
    } else {
      lines.push(['+', after[now++] ?? '']);
    }
  }

  return lines;
}
