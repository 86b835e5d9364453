import { send } from '../../client/http.ts';
import { messageOf } from '../../design/errors.ts';
import { Component, type Definition, type PresenterClass } from './component.ts';
import { scopedStyles } from './styles.ts';

/** A component's files. Those that it does not have are missing. */
export interface Source {
  tag: string;
  presenter: string;
  /** Its files' path without the extension. */
  stem: string;
  template?: string;
  style?: string;
  script?: string;
  /** Whether it is a plugin's own tag. Plugins may share a dependency's, and the first to load it wins. */
  isMain?: boolean;
}

const builtIn = ['custom-select', 'confirm-action-modal'];
const defined = new Map<string, { stem: string; done: Promise<void> }>();

export async function define(source: Source): Promise<void> {
  const { tag, stem, isMain } = source;
  const known = defined.get(tag);
  if (!isMain && builtIn.includes(tag)) {
    return;
  }

  if (known ? isMain && known.stem !== stem : customElements.get(tag)) {
    throw new Error(`The tag ${tag} belongs to ${known?.stem ?? 'the IDE'} already. Give the component another name.`);
  }

  if (!/^[a-z][a-z\d._]*-[a-z\d._-]*$/.test(tag)) {
    throw new Error(`'${tag}' cannot be a tag. A component's name is in lower case and has a hyphen.`);
  }

  const done = known?.done ?? load(source);
  defined.set(tag, known ?? { stem, done });
  await done.catch((error: unknown) => {
    defined.delete(tag);
    throw error;
  });
}

async function load(source: Source): Promise<void> {
  const { tag, stem, style } = source;
  if (!source.template) {
    throw new Error(`${stem}.html is missing.`);
  }

  const text = async (url: string) => (await send(url)).text();
  const [template, css, Presenter] = await Promise.all([text(source.template), style && text(style), presenterOf(source)]);
  if (css) {
    document.adoptedStyleSheets.push(scopedStyles(tag, css));
  }

  customElements.define(tag, class extends Component {
    protected readonly definition: Definition = { template, Presenter };
  });
}

/** With no name given, it is the one class that the script exports, if there is one. */
async function presenterOf({ presenter, script, stem }: Source): Promise<PresenterClass | undefined> {
  const exports: Record<string, unknown> = !script ? {} : await import(/* @vite-ignore */ script).catch((error: unknown) => {
    throw new Error(`${stem}.js could not be loaded. ${messageOf(error)}`);
  });
  const classes = Object.values(exports).filter((value) => typeof value === 'function' && /^class\b/.test(`${value}`));
  const found = presenter ? exports[presenter] : classes.length === 1 ? classes[0] : undefined;
  if (presenter && typeof found !== 'function') {
    throw new Error(`${stem}.js ${script ? `does not export ${presenter}` : 'is missing'}.`);
  }

  return found as PresenterClass | undefined;
}
