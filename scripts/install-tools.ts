import { spawnSync } from 'node:child_process';
import { DEBIAN_TOOLS, findTool } from './debian-tools.js';

const missing = (): string[] =>
  Object.entries(DEBIAN_TOOLS).flatMap(([tool, packages]) => (findTool(tool) ? [] : packages));

function apt(...args: string[]): void {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  spawnSync('apt-get', ['-qq', ...args], { stdio: ['ignore', 'ignore', 'inherit'], env });
}

if (missing().length > 0 && process.getuid?.() === 0 && findTool('apt-get')) {
  console.log(`Installing the Debian tools that the tests need: ${missing().join(' ')}`);
  apt('update');
  apt('install', '-y', '--no-install-recommends', ...missing());
}
if (missing().length > 0) {
  console.log('Some tests need tools that are missing, and will be skipped. To get them:');
  console.log(`  sudo apt-get install --no-install-recommends ${missing().join(' ')}`);
  if (process.env.WEFT_REQUIRE_TOOLS) process.exitCode = 1;
}
