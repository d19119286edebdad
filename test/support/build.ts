import { execFileSync } from 'node:child_process';

/** End-to-end tests drive the built CLI. */
export function setup() {
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts', '--quick'], {
    stdio: 'inherit',
  });
}
