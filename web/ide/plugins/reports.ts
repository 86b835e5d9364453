import { messageOf } from '../../design/errors.ts';
import { toast } from '../../design/toast.ts';
import { output } from '../documents/console.ts';
import { decode } from '../shell/route.ts';

/** Tells the user, now and in the console, that a plugin has failed. */
export function report(plugin: string, error: unknown): string {
  const text = `The plugin ${plugin} failed: ${messageOf(error)}`;
  toast(text, 'danger');
  output.problem('Plugins', text);
  return text;
}

/** What a plugin's own listeners and timers throw never passes through the host, but its stack tells whose it is. */
function reportStray(error: unknown): void {
  const [, folder] = /\/IDE-plugins\/([^/]+)\//.exec((error instanceof Error && error.stack) || '') ?? [];
  if (folder) {
    report(decode(folder), error);
  }
}

addEventListener('error', ({ error }) => reportStray(error));
addEventListener('unhandledrejection', ({ reason }) => reportStray(reason));
