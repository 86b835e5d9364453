import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default [
  { ignores: ['artifacts/', 'workspace/', 'tests/releases/*/workspace/'] },
  js.configs.recommended,
  ...[...typescript.configs.strict, ...typescript.configs.stylistic].map((config) => ({ ...config, files: ['**/*.ts'] })),
  {
    rules: {
      eqeqeq: 'error',
      'no-var': 'error',
      'prefer-const': 'error',
      quotes: ['error', 'single', { avoidEscape: true }],
      semi: 'error',
      'max-len': ['error', 140],
    },
  },
  { files: ['**/*.mjs'], languageOptions: { globals: globals.node } },
  { files: ['**/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['web/IDE-plugins/**/*.js'], languageOptions: { globals: { assistOS: 'readonly' } } },
];
