import { html, nothing, type TemplateResult } from 'lit';
import { FileQuestion } from 'lucide';
import { icon } from '../../design/icon.ts';
import { blobUrl, mediaKinds, type MediaKind } from './attachments.ts';
import type { Part } from './part.ts';

export function attachments({ mediaAttachments }: Part): unknown {
  const figures = mediaKinds.flatMap((kind) => mediaAttachments[kind].map((attachment) => figure(kind, attachment)));
  return figures.length ? html`<div class="media">${figures}</div>` : nothing;
}

export function figure(kind: MediaKind, attachment: AssistOS.Attachment): TemplateResult {
  const { id, identifier, name = identifier, loop = false, volume = 100, start = 0, end = 0 } = attachment;
  const url = blobUrl(id);
  if (!url) {
    return html`<p class="row small muted">${icon(FileQuestion)}${name} is not in this workspace's blob store.</p>`;
  }

  const [source, level] = [`${url}#t=${start}${end > start ? `,${end}` : ''}`, Math.min(1, Math.max(0, volume / 100))];
  return html`
    <figure class=${kind}>
      ${kind === 'image' ? html`<img src=${url} alt="" loading="lazy">`
        : kind === 'audio' ? html`<audio src=${source} aria-label=${name} controls preload="none" ?loop=${loop} .volume=${level}></audio>`
        : html`<video src=${source} aria-label=${name} controls preload="metadata" ?loop=${loop} .volume=${level}></video>`}
      <figcaption>${name}</figcaption>
    </figure>`;
}
