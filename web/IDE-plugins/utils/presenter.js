import { getContextualElement } from './pluginUtils.js';

/** What the presenters of Ploinky's own plugins share. */
export class Presenter {
  /**
   * @param {HTMLElement} element
   * @param {AssistOS.Invalidate} invalidate
   */
  constructor(element, invalidate) {
    this.element = element;
    this.invalidate = invalidate;
    this.context = getContextualElement(element);
    this.page = /** @type {AssistOS.Page} */ (Object(document.querySelector('document-view-page')).webSkelPresenter);
    this.stopWatching = this.page.observeChange('variables', () => this.variablesChanged());
    invalidate();
  }

  afterUnload() {
    this.stopWatching();
  }

  variablesChanged() {}

  /** The variables of the part that it was opened for. */
  get ownVariables() {
    return this.page.getVariables(this.context.chapter?.id, this.context.paragraph?.id);
  }

  get form() {
    return /** @type {HTMLFormElement} */ (this.element.querySelector('form'));
  }

  /**
   * @param {string} name
   * @param {string | null} statement Null deletes it.
   */
  setStatement(name, statement) {
    return assistOS.loadModule('document').setStatement(this.context.chapter?.id, this.context.paragraph?.id, name, statement);
  }

  /**
   * For what the user can put right: a failure is told as it is, and not as the plugin's fault.
   * @param {() => unknown} work
   */
  async attempt(work) {
    try {
      await work();
    } catch (error) {
      assistOS.showToast(error instanceof Error ? error.message : String(error), 'error');
    }
  }
}

/** @param {string} message */
export const confirm = (message) => assistOS.UI.showModal('confirm-action-modal', { message }, true);
