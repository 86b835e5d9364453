import DOMPurify from 'dompurify';
import { html, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { Marked, type TokenizerAndRendererExtension, type Tokens } from 'marked';

export interface MarkdownOptions {
  /** Whether a single line end breaks the line, as in a chat. */
  breaks?: boolean;
  /** The address to load an image from. One that gets none is shown as a link. By default only blobs are loaded. */
  image?: (source: string) => string | undefined;
  /** Whether to leave out comments and empty anchors, which a file's author did not mean to be seen. */
  hidesComments?: boolean;
  /** What to show in place of a block of code, if anything. */
  code?: (text: string, language: string) => Node | undefined;
}

const allowed = {
  ALLOWED_TAGS: 'a blockquote br code del em h1 h2 h3 h4 h5 h6 hr img li ol p pre strong table tbody td th thead tr ul'.split(' '),
  ALLOWED_ATTR: ['align', 'alt', 'href', 'src', 'start', 'title'],
};

const comments = (['block', 'inline'] as const).map((level): TokenizerAndRendererExtension => ({
  name: 'comment',
  level,
  tokenizer(source) {
    const [raw] = /^(?:<!--[^]*?-->|<a (?:id|name)="[^"]*"><\/a>)/.exec(source) ?? [];
    return raw ? { type: 'comment', raw } : undefined;
  },
  renderer: () => '',
}));

/** Anyone's Markdown, safely: HTML in it shows as text, and it loads nothing from another host. */
export function markdown(text: string, options: MarkdownOptions = {}): TemplateResult {
  return html`<div class="prose">${guard([text], () => markdownFragment(text, options))}</div>`;
}

export function markdownFragment(text: string, options: MarkdownOptions = {}): DocumentFragment {
  const { breaks = false, image = blobOnly, hidesComments, code } = options;
  const blocks: Tokens.Code[] = [];
  const parser = new Marked({
    breaks,
    extensions: hidesComments ? comments : null,
    // With no HTML tokens, markup is ordinary text, which is escaped.
    tokenizer: { html: () => undefined, tag: () => undefined },
    renderer: {
      checkbox: ({ checked }) => (checked ? '☑ ' : '☐ '),
      code(block) {
        blocks.push(block);
        return false;
      },
      image({ href, text: alt }) {
        const source = image(href);
        return source ? `<img src="${escape(source)}" alt="${escape(alt)}">` : `<a href="${escape(href)}">${escape(alt || href)}</a>`;
      },
    },
  });

  const fragment = DOMPurify.sanitize(parse(parser, text), { ...allowed, RETURN_DOM_FRAGMENT: true }) ?? new DocumentFragment();
  fragment.querySelectorAll('a').forEach((link) => Object.assign(link, { target: '_blank', rel: 'noopener noreferrer' }));
  fragment.querySelectorAll('pre:has(code)').forEach((shown, at) => {
    const other = code?.(blocks[at]?.text ?? '', blocks[at]?.lang ?? '');
    return other && shown.replaceWith(other);
  });
  return fragment;
}

/** Thousands of nested quotes overflow the parser's stack. */
function parse(parser: Marked, text: string): string {
  try {
    return parser.parse(text, { async: false });
  } catch {
    return `<pre>${escape(text)}</pre>`;
  }
}

export function blobOnly(source: string): string | undefined {
  const url = URL.canParse(source, location.href) ? new URL(source, location.href) : undefined;
  return url?.origin === location.origin && url.pathname.startsWith('/blobs/') ? url.href : undefined;
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
