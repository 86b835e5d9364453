import { report } from './reports.ts';

type Method = (...args: unknown[]) => unknown;

export type Presenter = Record<string, Method | undefined>;

type Owner = Element & { webSkelPresenter?: Presenter };

/** The actions that presenters have already taken for the click that is on its way. */
const taken = new Set<Method>();
const watched = new WeakSet<Method>();

const wordsOf = (element: Element) => (element.getAttribute('data-local-action') ?? '').trim().split(/\s+/);

/** Called after each render, before the presenter adds listeners of its own. */
export function prepareActions(root: Element, presenter: Presenter | undefined): void {
  for (const element of root.querySelectorAll<HTMLElement>('[data-local-action]')) {
    const [name = ''] = wordsOf(element);
    if (typeof presenter?.[name] === 'function' && !watched.has(presenter[name])) {
      presenter[name] = watch(presenter[name], presenter);
    }

    if (element.matches('div.close, span.close')) {
      Object.assign(element, { role: 'button', tabIndex: 0, ariaLabel: 'Close' });
      element.onkeydown = (event) => {
        if (event.key === 'Enter' || event.key === ' ') {
          event.preventDefault();
          element.click();
        }
      };
    }
  }
}

/** Many presenters also listen for the click on an action's element. The host notices, so that the action is not taken twice. */
function watch(method: Method, presenter: Presenter): Method {
  const watcher: Method = (...args) => {
    taken.add(watcher);
    return method.apply(presenter, args);
  };
  watched.add(watcher);
  return watcher;
}

async function act(event: MouseEvent): Promise<void> {
  // The path, because a listener may have taken the element out of the page.
  const path = event.composedPath().filter((target) => target instanceof Element) as Owner[];
  const at = path.findIndex((element) => element.hasAttribute('data-local-action'));
  const element = path[at];
  if (!element) {
    return;
  }

  event.preventDefault();
  const [name = '', ...words] = wordsOf(element);
  const owners = path.slice(at).filter((candidate) => candidate.webSkelPresenter);
  const presenter = owners.map((owner) => owner.webSkelPresenter).find((candidate) => typeof candidate?.[name] === 'function');
  try {
    if (!presenter?.[name]) {
      throw new Error(`No presenter has the action ${name}.`);
    }

    if (!taken.has(presenter[name])) {
      await presenter[name](element, ...words);
    }
  } catch (error) {
    report((owners[0] ?? element).localName, error);
  }
}

document.addEventListener('click', () => taken.clear(), { capture: true });
document.addEventListener('click', act);
