import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { scratch } from '../../../support/cli.js';

/** The environment for a weft process whose Bluetooth library sees one tile, which sends `rows` at 20 Hz. */
export function withTileInRange(rows: number[][]) {
  const folder = scratch();
  buildSync({
    entryPoints: [fileURLToPath(new URL('noble-package.ts', import.meta.url))],
    outfile: join(folder, 'noble.mjs'),
    bundle: true,
    platform: 'node',
    format: 'esm',
  });
  writeFileSync(
    join(folder, 'hooks.mjs'),
    `export const resolve = (name, context, next) =>
      next(name === '@stoprocent/noble' ? new URL('noble.mjs', import.meta.url).href : name, context);`,
  );
  const register = join(folder, 'register.mjs');
  writeFileSync(
    register,
    `(await import('node:module')).register('./hooks.mjs', import.meta.url);`,
  );
  const NODE_OPTIONS = `--import ${pathToFileURL(register).href}`;
  return { ...process.env, NODE_OPTIONS, TILE_ROWS: JSON.stringify(rows) };
}
