// Bundles each `page/main.ts`, with the styles that it imports, as main.js and main.css.
import { build } from 'esbuild';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder } from '../sources.js';

await build({
  entryPoints: filesUnder('orchestrator', 'main.ts').filter((path) =>
    path.endsWith(join('page', 'main.ts')),
  ),
  outdir: 'dist',
  outbase: '.',
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome111', 'firefox121', 'safari16.4'],
  loader: { '.woff2': 'dataurl' },
});

// What is bundled ships with its licence.
copyFileSync('node_modules/uplot/LICENSE', 'dist/LICENSE.uplot');
copyFileSync('node_modules/@fontsource-variable/inter/LICENSE', 'dist/LICENSE.inter');
