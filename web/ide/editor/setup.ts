import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { markdown, markdownLanguage } from '@codemirror/lang-markdown';
import { bracketMatching, indentOnInput, LanguageDescription, syntaxHighlighting } from '@codemirror/language';
import { languages } from '@codemirror/language-data';
import { highlightSelectionMatches, search, searchKeymap } from '@codemirror/search';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, highlightActiveLine, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { nameOf } from '../shell/route.ts';
import { highlighter } from './highlighting.ts';
import { foldedMarkers } from './markers.ts';
import { soplang } from './soplang.ts';

const known = [soplang, ...languages];

export const markdownSupport = () => markdown({ base: markdownLanguage, codeLanguages: known, completeHTMLTags: false });

/** What every editor has, down to a paragraph's. */
export function plainEditing(label: string): Extension {
  return [
    history(),
    syntaxHighlighting(highlighter),
    keymap.of([...defaultKeymap, ...historyKeymap]),
    EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
  ];
}

export function codeEditing(label: string): Extension {
  return [
    keymap.of([...closeBracketsKeymap, ...searchKeymap, indentWithTab]),
    plainEditing(label),
    lineNumbers(),
    highlightActiveLine(),
    highlightActiveLineGutter(),
    highlightSpecialChars(),
    highlightSelectionMatches(),
    bracketMatching(),
    closeBrackets(),
    indentOnInput(),
    search({ top: true }),
  ];
}

export async function languageOf(path: string): Promise<{ name: string; support: Extension }> {
  const found = LanguageDescription.matchFilename(known, nameOf(path));
  return found?.name === 'Markdown' || /\.md$/i.test(path)
    ? { name: 'Markdown', support: [markdownSupport(), foldedMarkers, EditorView.lineWrapping] }
    : { name: found?.name ?? 'Plain text', support: await found?.load() ?? EditorView.lineWrapping };
}

/** The editor gives LF, which saving turns back into the file's line ends. Where they are mixed, each CR stays as a character. */
export function lineEndsOf(text: string): { name: string; support: Extension } {
  const kinds = Object.entries({ CRLF: /\r\n/, LF: /(?<!\r)\n/, CR: /\r(?!\n)/ }).filter(([, pattern]) => pattern.test(text));
  return kinds.length > 1
    ? { name: 'Mixed line ends', support: EditorState.lineSeparator.of('\n') }
    : { name: kinds[0]?.[0] ?? 'LF', support: [] };
}
