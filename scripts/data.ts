import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { packagePath } from '../orchestrator/core/package-root.js';

const root = resolve(process.env.WEFT_DATA ?? packagePath('..', 'shared', 'data'));

/** A path among the real recordings, which are not part of the project. */
export function dataPath(...parts: string[]): string {
  return join(root, ...parts);
}

/** Says so when the set is missing. */
export function hasData(set: string): boolean {
  if (existsSync(dataPath(set))) return true;
  process.stderr.write(`SKIPPED: needs the recordings in ${dataPath(set)} (set WEFT_DATA)\n`);
  return false;
}
