import { html, type TemplateResult } from 'lit';

/** A row of tabs, from ids to labels. The arrow keys, Home and End move between them. */
export function tabs<Id extends string>(label: string, all: Record<Id, string>, selected: Id, select: (id: Id) => void): TemplateResult {
  const ids = Object.keys(all) as Id[];
  const move = (event: KeyboardEvent) => {
    const at = ids.indexOf(selected);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % ids.length, Home: 0, End: -1 }[event.key];
    const id = to === undefined ? undefined : ids.at(to);
    if (id !== undefined) {
      event.preventDefault();
      (event.currentTarget as HTMLElement).querySelectorAll('button')[ids.indexOf(id)]?.focus();
      select(id);
    }
  };

  return html`
    <div class="tabs" role="tablist" aria-label=${label} @keydown=${move}>
      ${ids.map((id) => html`
        <button type="button" role="tab" aria-selected=${id === selected} tabindex=${id === selected ? 0 : -1} @click=${() => select(id)}>
          ${all[id]}
        </button>`)}
    </div>`;
}
