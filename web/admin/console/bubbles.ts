import { html, nothing } from 'lit';
import { FileText } from 'lucide';
import { path, proof } from '../../client/http.ts';
import { bytes } from '../../design/format.ts';
import { icon } from '../../design/icon.ts';
import { markdown } from '../../design/markdown.ts';
import { type Question, type Reply, textOf, type Turn } from './conversation.ts';
import type { Attachment } from './link.ts';

/** Longer text is output rather than prose, and is parsed again with each piece that arrives. */
const longestMarkdown = 20_000;

export function bubble(turn: Turn, isPlain: boolean): unknown {
  return turn.kind === 'gap' ? html`<p class="aside">Some earlier messages are not kept.</p>`
    : turn.kind === 'question' ? question(turn)
      : reply(turn, isPlain);
}

export function question({ text, attachments }: Question, isPending = false): unknown {
  return html`
    <div class="bubble mine ${isPending ? 'pending' : ''}">
      <span class="visually-hidden">You:</span>${attachments.map(file)}${text ? html`<p>${text}</p>` : nothing}
    </div>`;
}

function reply(turn: Reply, isPlain: boolean): unknown {
  const text = textOf(turn);
  return text === '' ? nothing : html`
    <div class="bubble theirs">
      ${turn.isCut ? html`<p class="muted small">Only the end of this reply is shown.</p>` : nothing}
      ${isPlain || text.length > longestMarkdown ? html`<pre>${text}</pre>` : markdown(text, { breaks: true })}
    </div>`;
}

/** A guest may not be allowed to read the blob store. */
function file({ id, filename, size }: Attachment): unknown {
  const content = html`
    ${icon(FileText)}<span class="truncate">${filename ?? 'File'}</span><span class="number small">${bytes(size)}</span>`;
  return proof
    ? html`<a class="file" href=${path`/blobs/${id}`} target="_blank" rel="noopener">${content}</a>`
    : html`<span class="file">${content}</span>`;
}
