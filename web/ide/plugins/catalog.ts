import { messageOf } from '../../design/errors.ts';
import { textOf } from '../../design/format.ts';
import { callJson } from '../api/mcp.ts';
import { output } from '../documents/console.ts';
import { asFields, type Fields } from '../documents/part.ts';
import { normalize } from '../shell/route.ts';
import { define, type Source } from './loader.ts';
import { report } from './reports.ts';

interface Catalog {
  locations: Record<string, Fields[]>;
  /** Each agent's files below `IDE-plugins`. */
  files: Record<string, string[]>;
  problems: string[];
}

/** A plugin as its `config.json` describes it, which may hold anything. */
export class Plugin {
  readonly tag: string;
  readonly label: string;
  readonly #agent: string;
  readonly #folder: string;

  constructor(readonly config: Fields, private readonly files: Catalog['files']) {
    this.tag = textOf(config.component);
    this.label = textOf(config.tooltip) || this.tag;
    [this.#agent, this.#folder] = [textOf(config.agent), textOf(config.folder)];
  }

  /** Nothing if the file is not there. */
  get iconUrl(): string | undefined {
    const icon = textOf(this.config.icon) || 'icon.svg';
    const [, agent = this.#agent, path = `${this.#folder}/${icon}`] = /^\/([^/]+)\/IDE-plugins\/(.*)/.exec(icon) ?? [];
    return /^(https?|data):/.test(icon) ? icon : this.#urlOf(agent, normalize(path));
  }

  /** Makes its tag, and those of its components, ready for use. */
  async load(): Promise<void> {
    const declared = [this.config.dependencies ?? []].flat().map((entry) => {
      const { name, component = name, presenter, path, agent = this.#agent } = typeof entry === 'string' ? { name: entry } as Fields
        : asFields(entry);
      return this.#component(textOf(component), presenter, textOf(agent), textOf(path));
    });

    // Some plugins open components that they ship and do not declare. One that is broken need not stop the rest.
    const others = (this.files[this.#agent] ?? [])
      .flatMap((path) => (path.startsWith(`${this.#folder}/components/`) && /\/([^/]+)\/\1\.html$/.exec(path)?.slice(1)) || [])
      .filter((tag) => declared.every((source) => source.tag !== tag))
      .map((tag) => define(this.#component(tag)).catch((error: unknown) => output.problem(this.label, messageOf(error))));
    await Promise.all([...declared.map(define), ...others]);
    await define({ ...this.#source(this.tag, this.config.presenter, this.#agent, `${this.#folder}/${this.tag}`), isMain: true });
  }

  /** The element of an icon that is a component of its own. */
  async customIcon(): Promise<HTMLElement | undefined> {
    const tag = textOf(this.config.iconComponent);
    try {
      await define(this.#component(tag, this.config.iconPresenter));
      const element = document.createElement(tag);
      element.dataset.context = encodeURIComponent(JSON.stringify({ icon: this.iconUrl, plugin: this.tag, type: this.config.type }));
      return element;
    } catch (error) {
      report(this.tag, error);
      return undefined;
    }
  }

  /** With no path, it is looked for in the plugin's own folder and then in its agent's others. */
  #component(tag: string, presenter?: unknown, agent = this.#agent, path = ''): Source {
    const found = (this.files[agent] ?? []).filter((file) => file.endsWith(`/${tag}.html`));
    const file = found.find((candidate) => candidate.startsWith(`${this.#folder}/`)) ?? found[0];
    const stem = normalize(path) || (file?.slice(0, -'.html'.length) ?? `${this.#folder}/components/${tag}/${tag}`);
    return this.#source(tag, presenter, agent, stem);
  }

  #source(tag: string, presenter: unknown, agent: string, stem: string): Source {
    const [template, style, script] = ['html', 'css', 'js'].map((extension) => this.#urlOf(agent, `${stem}.${extension}`));
    return { tag, presenter: textOf(presenter), stem: `${agent}/IDE-plugins/${stem}`, template, style, script };
  }

  #urlOf(agent: string, path: string): string | undefined {
    return this.files[agent]?.includes(path)
      ? `/${[agent, 'IDE-plugins', ...path.split('/')].map(encodeURIComponent).join('/')}`
      : undefined;
  }
}

export class Plugins {
  private constructor(private readonly byLocation = new Map<string, Plugin[]>()) {}

  /** What cannot be read is reported, and documents open without it. */
  static async load(): Promise<Plugins> {
    try {
      const { locations, files, problems } = await callJson<Catalog>('explorer', 'collect_ide_plugins', { details: true });
      problems.forEach((problem) => output.problem('Plugins', problem));
      return new Plugins(new Map(Object.entries(locations).map(([at, all]) => [at, all.map((config) => new Plugin(config, files))])));
    } catch (error) {
      output.problem('Plugins', messageOf(error));
      return new Plugins();
    }
  }

  at(location: string): Plugin[] {
    return this.byLocation.get(location) ?? [];
  }
}
