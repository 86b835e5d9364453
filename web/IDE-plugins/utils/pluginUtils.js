// Served in place of this file to any agent that does not ship it, so it imports nothing.

/**
 * The live document, chapter and paragraph that a plugin was opened for.
 * @param {HTMLElement} element
 */
export function getContextualElement(element) {
  const page = /** @type {{ webSkelPresenter?: AssistOS.Page } | null} */ (globalThis.document.querySelector('document-view-page'));
  const document = page?.webSkelPresenter?._document;
  if (!document) {
    throw new Error('No document is open.');
  }

  const { chapterId, paragraphId } = JSON.parse(decodeURIComponent(element.dataset.context ?? '{}'));
  const chapter = document.chapters.find(({ id }) => id === chapterId) ?? null;
  const paragraph = chapter?.paragraphs.find(({ id }) => id === paragraphId) ?? null;
  if ((chapterId && !chapter) || (paragraphId && !paragraph)) {
    throw new Error(`The document has no ${chapter ? `paragraph '${paragraphId}'` : `chapter '${chapterId}'`}.`);
  }

  return { document, chapter, paragraph };
}
