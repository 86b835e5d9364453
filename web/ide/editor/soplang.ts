import { LanguageDescription, LanguageSupport, StreamLanguage, type StringStream } from '@codemirror/language';
import { tags } from '@lezer/highlight';

interface State {
  wantsCommand: boolean;
  inBackticks: boolean;
  /** In the body of a jsdef, prompt or form, which is not SOPLang. */
  inBody: boolean;
  opensBody: boolean;
}

const keywords = /^(macro|jsdef|prompt|form|end|return|if|then|else|await|new|do|agent|action|def|define)$/;

function backticks(stream: StringStream, state: State): string {
  state.inBackticks = !stream.match(/^(\\`|[^`])*?(?<!\\)`/);
  if (state.inBackticks) {
    stream.skipToEnd();
  }

  return 'string';
}

function word(stream: StringStream, state: State): string | null {
  stream.eatWhile(/[^\s"'[\]]/);
  const [text, isCommand] = [stream.current(), state.wantsCommand];
  state.wantsCommand = isCommand && text === 'return';
  state.opensBody ||= isCommand && /^(jsdef|prompt|form)$/.test(text);
  return keywords.test(text) && (isCommand || /^(then|else|await|do)$/.test(text)) ? 'keyword'
    : isCommand ? (text.endsWith(':=') ? 'keyword' : 'command')
    : /^-?\d+(\.\d+)?$/.test(text) ? 'number'
    : text === '#debug' ? 'meta'
    : null;
}

function token(stream: StringStream, state: State): string | null {
  if (state.inBackticks) {
    return backticks(stream, state);
  }

  if (stream.sol()) {
    state.inBody = (state.inBody || state.opensBody) && !stream.match(/^\s*end\s*$/i, false);
    [state.wantsCommand, state.opensBody] = [true, false];
    if (state.inBody || stream.match(/^\s*(#|\/\/)/, false)) {
      stream.skipToEnd();
      return state.inBody ? null : 'comment';
    }
  }

  if (stream.eat('[')) {
    state.wantsCommand = true;
    return null;
  }

  return stream.eatSpace() || stream.eat(']') ? null
    : stream.eat('`') ? backticks(stream, state)
    : stream.match(/^("[^"]*"?|'[^']*'?)/) ? 'string'
    : stream.match(/^@[^\s"'[\]]*/) ? 'output'
    : stream.match(/^[$%~][^\s"'[\]]+/) ? 'reference'
    : word(stream, state);
}

export const soplangLanguage = StreamLanguage.define<State>({
  name: 'soplang',
  startState: () => ({ wantsCommand: true, inBackticks: false, inBody: false, opensBody: false }),
  token,
  tokenTable: { output: tags.labelName, reference: tags.special(tags.variableName), command: tags.function(tags.variableName) },
  languageData: { commentTokens: { line: '#' } },
});

export const soplang = LanguageDescription.of({
  name: 'SOPLang',
  extensions: ['sop', 'soplang'],
  support: new LanguageSupport(soplangLanguage),
});
