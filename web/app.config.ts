import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { UserConfig } from 'vite';

/** How an app is bundled. Each HTML file in its folder is a page, and `base` is the path that its assets are served under. */
export function app(folder: string, base: string): UserConfig {
  return {
    base,
    build: {
      outDir: join(folder, '../../artifacts/web', basename(folder)),
      emptyOutDir: true,
      // Older browsers lack light-dark(), and what a minifier puts in its place does not follow the theme switch.
      target: ['chrome123', 'firefox128', 'safari17.5'],
      assetsInlineLimit: 0,
      modulePreload: { polyfill: false },
      reportCompressedSize: false,
      chunkSizeWarningLimit: 1024,
      license: { fileName: 'assets/licenses.md' },
      rolldownOptions: {
        input: readdirSync(folder).filter((name) => name.endsWith('.html')).map((name) => join(folder, name)),
        checks: { pluginTimings: false },
      },
    },
  };
}
