import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sliceBlock } from '../../orchestrator/core/block.js';
import { createDetectors } from '../../orchestrator/detectors/registry.js';
import { startInWorker } from '../../orchestrator/detectors/worker.js';
import { Hub } from '../../orchestrator/hub/hub.js';
import { scratch, until } from '../support/cli.js';
import { blockOf, MOVES, movesSet, runThrough, trainOn } from '../support/learning.js';

const block = blockOf(MOVES.walk, { seconds: 8 });

/** A detector whose `push` has this body, with `gate` in reach. */
function recipe(body: string, gate?: Int32Array) {
  const module = join(scratch(), 'detector.mjs');
  writeFileSync(
    module,
    `export const make = (gate) => ({ name: 'own', push(block) { ${body} } });`,
  );
  return { module, factory: 'make', args: [gate] };
}

it('a stalled detector holds up neither samples nor alarms, and catches up', async () => {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const stall = `Atomics.wait(gate, 0, 0);
    return [{ type: 'count', time: block.times[0], counter: 'seen', add: block.times.length }];`;
  const alarm = {
    name: 'alarm',
    push: ({ index }) =>
      index === 190
        ? [{ type: 'event', time: 7.6, event: { kind: 'hit', time: 7.6, score: 1 } }]
        : [],
  };
  const hub = new Hub({ detectors: [await startInWorker(recipe(stall, gate)), alarm], live: true });
  for (let at = 0; at < 200; at += 10) {
    expect(hub.accept({ type: 'block', block: sliceBlock(block, at, at + 10) })).toBeUndefined();
    await new Promise(setImmediate);
  }
  expect([hub.state, hub.counts.get('seen')]).toEqual(['anomaly', undefined]);
  Atomics.store(gate, 0, 1);
  Atomics.notify(gate, 0);
  await until(() => hub.counts.get('seen') === 200);
  await hub.finish();
});

it.each([
  ['throws', 'throw new Error("bad sum");', 'bad sum', undefined],
  ['exits', 'process.exit(3);', 'its thread has ended', undefined],
  ['never answers', 'for (;;);', 'no answer in 0.05 s', 50],
])('one that %s is reported, and the run still ends', async (_, body, message, patience) => {
  const hub = new Hub({ detectors: [await startInWorker(recipe(body), patience)], live: true });
  const notices: string[] = [];
  hub.on('notice', (notice) => notices.push(notice));
  void hub.accept({ type: 'block', block });
  await hub.finish();
  expect(notices[0]).toContain(message);
});

it('a model says the same in a thread as out of one', async () => {
  const choice = { name: 'classifier', model: await trainOn(movesSet()) };
  const inThread = await runThrough(await createDetectors({ ...choice, live: true }), [block]);
  expect(inThread.activities).toMatchObject([{ label: 'walk' }]);
  expect(inThread).toEqual(await runThrough(await createDetectors(choice), [block]));
});

it('SelfMind starts in a thread', async () => {
  const detectors = await createDetectors({ name: 'selfmind', live: true });
  expect(detectors[0].push(block)).toBeInstanceOf(Promise);
  await detectors[0].end?.();
});
