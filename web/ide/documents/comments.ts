import { html, nothing } from 'lit';
import { MessageSquare, X } from 'lucide';
import { field, iconButton } from '../../design/controls.ts';
import { dialog } from '../../design/dialog.ts';
import { moment, textOf } from '../../design/format.ts';
import { icon } from '../../design/icon.ts';
import type { OpenDocument } from './open-document.ts';
import { asList, type Fields, type Part } from './part.ts';

const messagesOf = (part: Part) => asList(part.comments.messages);

export function comments(part: Part, document: OpenDocument): unknown {
  const resolve = (comment: Fields) => document.updateComments(part, () => ({
    messages: messagesOf(part).filter((other) => JSON.stringify(other) !== JSON.stringify(comment)),
  }));
  return messagesOf(part).map((comment) => html`
    <div class="comment" role="note">
      ${icon(MessageSquare)}
      <p class="grow">${textOf(comment.message)}</p>
      <span class="small">${textOf(comment.userEmail)} ${comment.createdAt ? moment(textOf(comment.createdAt)) : nothing}</span>
      ${iconButton('Resolve the comment', X, () => resolve(comment), { look: 'quiet small' })}
    </div>`);
}

export function addComment(part: Part, document: OpenDocument): Promise<boolean> {
  return dialog({
    title: `Comment on this ${part.level}`,
    action: 'Add comment',
    body: field('Comment', html`<textarea class="input" name="message" rows="4" required autofocus></textarea>`),
    submit: (form) => document.updateComments(part, () => ({
      messages: [...messagesOf(part), { id: `comment-${Date.now()}`, message: form.get('message'), createdAt: new Date().toISOString() }],
    })),
  });
}
