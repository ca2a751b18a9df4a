import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig, includeIgnoreFile } from 'eslint/config';
import globals from 'globals';
import { join } from 'node:path';
import tseslint from 'typescript-eslint';
import { root } from './scripts/paths.js';

/** The tags whose projects each tag's source may import. */
const mayImport = {
  runtime: [],
  codegen: ['runtime'],
  structure: ['runtime', 'structure'],
  testing: ['runtime', 'testing'],
};

export default defineConfig(
  includeIgnoreFile(join(root, '.gitignore')),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['**/test/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  {
    files: ['packages/*/src/**/*.{js,ts}'],
    plugins: { '@nx': /** @type {import('eslint').ESLint.Plugin} */ (/** @type {unknown} */ (nx)) },
    rules: {
      '@nx/enforce-module-boundaries': [
        'error',
        {
          // A relative path cannot be conditional.
          allow: ['#platform'],
          depConstraints: Object.entries(mayImport).map(([sourceTag, tags]) => ({
            sourceTag,
            onlyDependOnLibsWithTags: tags,
          })),
        },
      ],
    },
  },
);
