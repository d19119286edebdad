import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) {
    folder = dirname(folder);
  }
  return folder;
}

const root = findRoot();

/** A file that ships with weft, from the source tree and from `dist/` alike. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}
