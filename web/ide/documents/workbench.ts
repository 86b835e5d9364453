import { property } from 'lit/decorators.js';
import { LightElement } from '../../design/element.ts';
import type { Plugins } from '../plugins/catalog.ts';
import type { Variables } from '../variables/variables.ts';
import type { OpenDocument } from './open-document.ts';
import type { Field, Part } from './part.ts';

/** What the elements of an open document share. */
export interface Workbench {
  readonly document: OpenDocument;
  readonly variables: Variables;
  readonly plugins: Plugins;
  /** Scrolls to a part, and opens the editor of one of its fields. */
  reveal(part: Part, field?: Field): Promise<void>;
  runBlock(code: string): Promise<void>;
}

export class BenchElement extends LightElement {
  @property({ attribute: false }) bench!: Workbench;

  /** Draws the element again whenever one of these raises `change`. */
  protected follow(...sources: EventTarget[]): void {
    sources.forEach((source) => source.addEventListener('change', () => this.requestUpdate(), { signal: this.signal }));
  }
}
