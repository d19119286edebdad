import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const onlyImports = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

export default defineConfig(
  { ignores: ['dist/', 'build/', '**/.devicescript/'] },
  js.configs.recommended,
  ts.configs.recommended,
  { rules: { 'no-undef': 'off', eqeqeq: ['error', 'smart'] } },
  {
    files: ['{shared,devs,orchestrator,scripts}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['{shared,orchestrator,scripts}/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    // The contract's enums are byte offsets and wire values, and meet plain numbers by design.
    rules: { '@typescript-eslint/no-unsafe-enum-comparison': 'off' },
  },
  onlyImports(['shared/**'], '^(?!\\./)', 'shared/ imports nothing from outside itself'),
  onlyImports(['orchestrator/maths/**'], '^node:', 'maths does no I/O'),
);
