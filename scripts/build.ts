// Makes dist/. With --quick it leaves out the type declarations.
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { filesUnder } from './sources.js';

// A folder named `page` runs in the browser, and a build step bundles it.
const entryPoints = ['shared', 'orchestrator']
  .flatMap((folder) => filesUnder(folder, '.ts'))
  .filter((path) => !path.endsWith('.d.ts') && !path.split(sep).includes('page'));

await build({ entryPoints, outdir: 'dist', outbase: '.', format: 'esm', target: 'node20' });
chmodSync('dist/orchestrator/cli/main.js', 0o755);

for (const step of filesUnder('scripts/build-steps', '.ts')) await import(pathToFileURL(step).href);

if (!process.argv.includes('--quick')) {
  const tsc = 'node_modules/typescript/bin/tsc';
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.api.json'], { stdio: 'inherit' });
}
