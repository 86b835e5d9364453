import { html, nothing } from 'lit';
import { parseOrNothing } from '../../../client/http.ts';
import type { Progress, ToolResult } from '../../../client/mcp.ts';
import { pretty, textOf } from '../../../design/format.ts';
import { code } from '../layout.ts';

interface Content {
  type?: unknown;
  text?: unknown;
  data?: unknown;
  blob?: unknown;
  mimeType?: unknown;
  uri?: unknown;
  resource?: Content;
}

/** A tool's result. Text stays text, and nothing that it names is fetched. */
export function resultView({ content, structuredContent }: ToolResult): unknown {
  const items = Array.isArray(content) ? content as (Content | null)[] : [];
  const structured = structuredContent === undefined ? undefined : pretty(structuredContent);
  const isRepeated = items.some((item) => typeof item?.text === 'string' && pretty(parseOrNothing(item.text)) === structured);
  return html`
    ${items.map((item) => itemView(item ?? {}))}
    ${structured && !isRepeated ? code(structured) : nothing}
    ${items.length === 0 && !structured ? html`<p class="muted">The tool returned nothing.</p>` : nothing}`;
}

export function progressView(progress: Progress | null | undefined): unknown {
  const count = progress?.total ? `${progress.progress} of ${progress.total}` : 'Working';
  return html`
    <div class="progress">
      ${progress?.total
        ? html`<progress aria-label="Progress" max=${progress.total} value=${progress.progress}></progress>`
        : html`<span class="spinner"></span>`}
      <span class="muted truncate">${textOf(progress?.message) || count}</span>
    </div>`;
}

function itemView(item: Content): unknown {
  const { text, data = item.blob, resource } = item;
  const mime = textOf(item.mimeType);
  const source = typeof data === 'string' && /^(image|audio)\/[\w.+-]+$/.test(mime) ? `data:${mime};base64,${data}` : undefined;
  return resource ? html`<p class="muted mono">${textOf(resource.uri)}</p>${itemView({ ...resource, resource: undefined })}`
    : typeof text === 'string' ? code(indented(text))
      : source && mime.startsWith('image') ? html`<img class="picture" src=${source} alt="What the tool returned">`
        : source ? html`<audio controls src=${source}></audio>`
          : code(pretty(item));
}

/** JSON on one line is laid out, unless reading it would change it, as it does a very large number. */
function indented(text: string): string {
  const value = parseOrNothing(text);
  return typeof value === 'object' && JSON.stringify(value) === text.trim() ? pretty(value) : text;
}
