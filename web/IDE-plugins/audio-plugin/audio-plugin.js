import { AttachmentPresenter } from '../utils/attachments.js';

export class AudioPlugin extends AttachmentPresenter {
  /** @override */
  kind = /** @type {const} */ ('Audio');
  /** @override */
  usualVolume = 50;
}
