// The hub, and each part with a runtime of its own: browser pages and the DeviceScript node.
import { spawnSync } from 'node:child_process';
import { filesUnder } from './sources.js';

// It makes the @devicescript/* types, which are not on npm.
await import('./build-steps/devicescript.js');

const parts = ['orchestrator', 'devs'].flatMap((folder) => filesUnder(folder, 'tsconfig.json'));
for (const project of ['tsconfig.json', ...parts]) {
  const args = ['node_modules/typescript/bin/tsc', '--noEmit', '-p', project];
  if (spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
