import { html, type TemplateResult } from 'lit';
import type { Stored } from './stored.ts';

const [narrowest, widest, step] = [220, 720, 24];

/** The edge of a pane, which the pointer or the arrow keys move. `grows` is 1 for a pane on its left, and -1 for one on its right. */
export function splitter(label: string, width: Stored<number>, grows: 1 | -1, moved: () => void): TemplateResult {
  const resize = (to: number) => {
    width.value = Math.round(Math.min(widest, Math.max(narrowest, to)));
    moved();
  };

  const grab = (down: PointerEvent) => {
    const [edge, start] = [down.currentTarget as HTMLElement, width.value];
    down.preventDefault();
    edge.setPointerCapture(down.pointerId);
    edge.onpointermove = (move) => resize(start + (move.clientX - down.clientX) * grows);
    edge.onlostpointercapture = () => (edge.onpointermove = null);
  };

  const nudge = ({ key }: KeyboardEvent) => resize(width.value + ({ ArrowLeft: -step, ArrowRight: step }[key] ?? 0) * grows);

  return html`
    <div class="splitter" role="separator" tabindex="0" aria-label=${label} aria-orientation="vertical" aria-valuenow=${width.value}
      aria-valuemin=${narrowest} aria-valuemax=${widest} @pointerdown=${grab} @keydown=${nudge}></div>`;
}
