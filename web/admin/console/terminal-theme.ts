import type { ITheme } from '@xterm/xterm';

/** The terminal draws with colours that it can measure, so these repeat the design's surface, text and accent. */
export const light: ITheme = {
  background: '#ffffff', foreground: '#191b22', cursor: '#5046e0', cursorAccent: '#ffffff', selectionBackground: '#d9d7fc',
  black: '#191b22', red: '#bd2430', green: '#0f7343', yellow: '#8a5300',
  blue: '#2557d6', magenta: '#8f35c4', cyan: '#0b6e80', white: '#c9cdd6',
  brightBlack: '#5b6170', brightRed: '#d32f3c', brightGreen: '#13844e', brightYellow: '#9e6200',
  brightBlue: '#3568e8', brightMagenta: '#a043d8', brightCyan: '#0e7f94', brightWhite: '#f2f3f6',
};

export const dark: ITheme = {
  background: '#16181e', foreground: '#e9eaef', cursor: '#a5a1ff', cursorAccent: '#16181e', selectionBackground: '#3b3870',
  black: '#272a34', red: '#ff7b85', green: '#5ad79b', yellow: '#f3bd5b',
  blue: '#7aa7ff', magenta: '#d29bff', cyan: '#5fd0e3', white: '#c9cdd6',
  brightBlack: '#8a90a0', brightRed: '#ffa1a8', brightGreen: '#8ae8ba', brightYellow: '#f8d48e',
  brightBlue: '#a3c2ff', brightMagenta: '#e2bdff', brightCyan: '#93e3f0', brightWhite: '#ffffff',
};
