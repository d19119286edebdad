import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startProgress } from '../../orchestrator/outputs/progress.js';
import { CLI, start, weft } from '../support/cli.js';
import { hasTools } from '../support/needs.js';

test.runIf(hasTools('socat'))(
  'a terminal shows the state, a bar per sensor, the rate and the losses',
  async () => {
    const command = `EXEC:${process.execPath} ${CLI} run sim\\:,pty,stderr`;
    const run = start('socat', ['-u', command, 'STDOUT'], {
      env: { ...process.env, TERM: 'xterm' },
    });
    await run.says(/IDLE .*steps 0[^]*wearer {2}\d+ Hz {2}0 lost[^]*fsr-7 +█+░* +\d+/);
    await run.stop('SIGTERM');
  },
);

test('anything else gets plain lines', async () => {
  const { stdout } = await weft('run', 'sim:seconds=1.2');
  expect(stdout).toMatch(/^ +0\.00 s {2}sync_nodes\n/);
  expect(stdout).not.toContain('\x1b');
});

test('progress shows only once the work proves long, and leaves nothing behind', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const out = Object.assign(new PassThrough({ encoding: 'utf8' }), { isTTY: true, columns: 80 });
  const progress = startProgress('day\x1b[2J.weft', out);
  progress.update(0.1);
  expect(out.read()).toBeNull();
  vi.advanceTimersByTime(600);
  progress.update(0.5);
  progress.done();
  expect(out.read()).toBe(
    `\r${'█'.repeat(12)}${'░'.repeat(12)}  50 % day\uFFFD[2J.weft\x1b[K\r\x1b[K`,
  );
});
