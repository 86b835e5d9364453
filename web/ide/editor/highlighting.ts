import { highlightCode, tagHighlighter, tags } from '@lezer/highlight';
import { html } from 'lit';
import { soplangLanguage } from './soplang.ts';

/** Gives classes, so that the colours are in the style sheet and follow the theme. */
export const highlighter = tagHighlighter([
  { tag: [tags.keyword, tags.tagName], class: 'tok-keyword' },
  { tag: [tags.string, tags.regexp, tags.inserted], class: 'tok-string' },
  { tag: [tags.number, tags.bool, tags.null, tags.atom, tags.typeName, tags.className], class: 'tok-number' },
  { tag: [tags.comment, tags.meta, tags.processingInstruction, tags.contentSeparator], class: 'tok-comment' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName), tags.deleted], class: 'tok-function' },
  { tag: [tags.special(tags.variableName), tags.propertyName, tags.attributeName, tags.link, tags.url], class: 'tok-reference' },
  { tag: tags.labelName, class: 'tok-output' },
  { tag: [tags.heading, tags.strong], class: 'tok-strong' },
  { tag: tags.emphasis, class: 'tok-emphasis' },
]);

/** SOPLang in colour, outside an editor. */
export function highlighted(code: string): unknown[] {
  const pieces: unknown[] = [];
  highlightCode(
    code,
    soplangLanguage.parser.parse(code),
    highlighter,
    (text, classes) => pieces.push(classes ? html`<span class=${classes}>${text}</span>` : text),
    () => pieces.push('\n'));
  return pieces;
}
