import { File, FileAudio, FileCode, FileImage, FileText, FileVideo, Folder } from 'lucide';
import type { IconNode } from '../../design/icon.ts';
import type { Entry } from '../api/explorer.ts';

export type Kind = 'folder' | 'document' | 'image' | 'audio' | 'video' | 'pdf' | 'code' | 'file';

const extensions: Partial<Record<Kind, string>> = {
  document: 'md',
  image: 'png jpg jpeg gif webp avif bmp ico svg',
  audio: 'mp3 wav ogg oga flac m4a aac',
  video: 'mp4 webm mov m4v ogv',
  pdf: 'pdf',
  code: 'js mjs cjs jsx ts tsx json html css cs csproj py go rs java c h cpp sh yml yaml toml xml sql sop soplang',
};

const byExtension = new Map(Object.entries(extensions).flatMap(([kind, list]) => list.split(' ').map((one) => [one, kind as Kind])));

export const shapes: Record<Kind, IconNode> = {
  folder: Folder, document: FileText, image: FileImage, audio: FileAudio, video: FileVideo, pdf: FileText, code: FileCode, file: File,
};

export const extensionOf = (name: string) => /[^/]\.([^./]+)$/.exec(name)?.[1] ?? '';

export function kindOf(name: string, type: Entry['type'] = 'file'): Kind {
  return type === 'directory' ? 'folder' : byExtension.get(extensionOf(name).toLowerCase()) ?? 'file';
}

export function typeOf({ name, type }: Entry): string {
  const [kind, format] = [kindOf(name, type), extensionOf(name).toUpperCase()];
  return kind === 'folder' ? 'Folder'
    : kind === 'document' ? 'Document'
    : format ? `${format} ${['image', 'audio', 'video'].includes(kind) ? kind : 'file'}`
    : 'File';
}
