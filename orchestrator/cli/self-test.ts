// `npm test` in an installed package, which has no test suite: one trip through the whole product.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Summary } from '../hub/summary.js';

const cli = fileURLToPath(new URL('main.js', import.meta.url));
const weft = (...args: string[]): Summary =>
  JSON.parse(
    execFileSync(process.execPath, [cli, ...args, '--json'], { encoding: 'utf8' }),
  ) as Summary;

const folder = mkdtempSync(join(tmpdir(), 'weft-'));
try {
  const recording = join(folder, 'demo.weft');
  const live = weft('demo', '--seconds', '5', '--no-pins', '--record', recording);
  const replayed = weft('analyze', recording);
  assert.ok(live.samples > 0, 'the demo gave no samples');
  assert.equal(replayed.samples, live.samples);
  assert.deepEqual(replayed.states, live.states);
  console.log('The demo ran, and its recording replays to the same states.\n1 passed, 0 failed');
} finally {
  rmSync(folder, { recursive: true });
}
