import { html, render, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { Play } from 'lucide';
import { button } from '../../design/controls.ts';
import { blobOnly, markdownFragment } from '../../design/markdown.ts';
import { downloadLink } from '../api/explorer.ts';
import { highlighted } from '../editor/highlighting.ts';
import { decode, hrefOf, join, normalize, parentOf } from '../shell/route.ts';
import type { Workbench } from './workbench.ts';

const isLocal = (address: string) => !/^([a-z][a-z\d+.-]*:|\/\/|\/blobs\/)/i.test(address);

const slug = (text: string) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** A part's Markdown. Its links and images lead into the workspace, and its SOPLang blocks can be run. */
export function prose(text: string, bench: Workbench): TemplateResult {
  return html`<div class="prose">${guard([text], () => fragmentOf(text, bench))}</div>`;
}

function fragmentOf(text: string, bench: Workbench): DocumentFragment {
  const pathOf = (address: string) => {
    const path = decode(address.replace(/[?#].*/, ''));
    return normalize(path.startsWith('/') ? path : join(parentOf(bench.document.path), path));
  };

  const fragment = markdownFragment(text, {
    hidesComments: true,
    image: (source) => (isLocal(source) ? source : blobOnly(source)),
    code: (code, language) => (/^soplang\b/i.test(language) ? block(code, bench) : undefined),
  });

  for (const image of fragment.querySelectorAll('img')) {
    const source = image.getAttribute('src') ?? '';
    if (isLocal(source)) {
      image.removeAttribute('src');
      downloadLink(pathOf(source)).then((url) => (image.src = url), () => image.replaceWith(`[${image.alt || source}: not found]`));
    }
  }

  for (const link of fragment.querySelectorAll('a')) {
    const address = link.getAttribute('href') ?? '#';
    if (address.startsWith('#')) {
      link.addEventListener('click', (event) => {
        event.preventDefault();
        jump(decode(address.slice(1)), bench);
      });
    } else if (isLocal(address)) {
      Object.assign(link, { href: hrefOf({ path: pathOf(address) }), target: '' });
    }
  }

  return fragment;
}

function block(code: string, bench: Workbench): Node {
  const element = Object.assign(document.createElement('div'), { className: 'block' });
  render(html`
    <div class="row">
      <span class="grow">SOPLang</span>${button('Run block', () => bench.runBlock(code), { icon: Play, look: 'small' })}
    </div>
    <pre>${highlighted(code)}</pre>`, element);
  return element;
}

function jump(anchor: string, bench: Workbench): void {
  const chapter = bench.document.root.chapters.find(({ data, title }) => data.anchorId === anchor || slug(title) === slug(anchor));
  if (chapter) {
    void bench.reveal(chapter);
  } else {
    [...document.querySelectorAll('.sheet :is(h1, h2, h3, h4, h5, h6)')].find(({ textContent }) => slug(textContent) === slug(anchor))
      ?.scrollIntoView();
  }
}
