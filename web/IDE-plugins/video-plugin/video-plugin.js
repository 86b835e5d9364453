import { AttachmentPresenter } from '../utils/attachments.js';

export class VideoPlugin extends AttachmentPresenter {
  /** @override */
  kind = /** @type {const} */ ('Video');
  /** @override */
  largestMiB = 500;
}
