import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** Every file under `folder` whose name ends in `ending`, in a fixed order. */
export function filesUnder(folder: string, ending: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) return entry.name.endsWith(ending) ? [path] : [];
      return /^(\.|node_modules$)/.test(entry.name) ? [] : filesUnder(path, ending);
    })
    .sort();
}
