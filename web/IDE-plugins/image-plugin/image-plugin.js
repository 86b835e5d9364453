import { AttachmentPresenter } from '../utils/attachments.js';

export class ImagePlugin extends AttachmentPresenter {
  /** @override */
  kind = /** @type {const} */ ('Image');
}
