import { expect, test } from 'vitest';
import { sliceBlock } from '../../orchestrator/core/block.js';
import { Hub } from '../../orchestrator/hub/hub.js';
import { runSources } from '../../orchestrator/hub/run-sources.js';
import { summarise } from '../../orchestrator/hub/summary.js';
import { assemble, blocksOf, capturedNode, countingFeed, upTo } from '../support/nodes.js';

const { node, frames } = capturedNode({ answersProbes: false }, countingFeed(100));
node.run(1000);
const whole = blocksOf(
  assemble([Buffer.concat(frames.filter((frame, at) => at === 0 || frame[3] === 2))]),
)[0];
const pieces = (size: number) =>
  upTo(Math.ceil(1000 / size)).map((n) => ({
    type: 'block',
    block: sliceBlock(whole, n * size, (n + 1) * size),
  }));

/** Says each finding at the sample with that number. */
const scripted = (name, script) => ({
  name,
  push: ({ times, values }) =>
    [...times].flatMap((time, i) =>
      (script[values[0][i]] ?? []).map((finding) => ({ ...finding, time })),
    ),
});
const hit = (time) => ({ type: 'event', event: { kind: 'hit', time, score: 1 } });
const walker = () =>
  scripted('walker', {
    100: [
      { type: 'scores', scores: { walk: 1 }, validFor: 6 },
      { type: 'count', counter: 'steps', add: 2 },
    ],
  });
const striker = () => scripted('striker', { 300: [hit(2.99)] });

async function run(detectors, size, options = {}) {
  const hub = new Hub({ detectors, ...options });
  const notices = [];
  hub.on('notice', (message) => notices.push(message));
  const summary = summarise(hub);
  for (const event of pieces(size)) await hub.accept(event);
  await hub.finish();
  return { ...summary(), notices };
}

test.each([1, 7, 1000])(
  'blocks of %i give the same states, from plain and promised findings alike',
  async (size) => {
    const slow = walker();
    const result = await run(
      [{ name: 'slow', push: async (block) => slow.push(block) }, striker()],
      size,
    );
    expect(result.states.map(({ state, start }) => [state, start])).toEqual([
      ['unrecognized', 0],
      ['walk', 1.3],
      ['anomaly', 3],
      ['walk', 5],
      ['unrecognized', 7.3],
    ]);
    expect(result).toMatchObject({
      samples: 1000,
      seconds: 9.99,
      steps: 2,
      events: [{ kind: 'hit', time: 2.99 }],
    });
  },
);

test('one event that two detectors see is listed once', async () => {
  expect((await run([striker(), scripted('other', { 320: [hit(3.1)] })], 50)).events).toHaveLength(
    1,
  );
});

test("the suit's thresholds rule the state machine", async () => {
  const { states } = await run([striker()], 50, {
    suit: { version: 1, nodes: [], thresholds: { hold: 4 } },
  });
  expect(states[1]).toEqual({ state: 'anomaly', start: 3, end: 7 });
});

const thrower = {
  name: 'mine',
  push: () => {
    throw new Error('oops');
  },
};

test('live, a detector that throws is reported without a flood, and the alarms go on', async () => {
  const { events, notices } = await run([thrower, striker()], 1, { live: true });
  expect(events).toHaveLength(1);
  expect(notices).toEqual([
    'detector mine failed: oops',
    'detector mine keeps failing and is switched off',
  ]);
});

test('offline, its error reaches the caller', async () => {
  await expect(run([thrower], 10)).rejects.toThrow('oops');
});

test('live, a stalled detector holds up neither samples nor alarms, and then catches up in order', async () => {
  let release;
  const stall = new Promise((resolve) => (release = resolve));
  const seen = [];
  const stalled = {
    name: 'stalled',
    push: (block) => stall.then(() => (seen.push(block.index), [])),
  };
  const hub = new Hub({ detectors: [stalled, striker()], live: true });
  const summary = summarise(hub);
  for (const event of pieces(100)) expect(hub.accept(event)).toBeUndefined();
  expect([summary().samples, summary().events.length, seen]).toEqual([1000, 1, []]);
  release();
  await hub.finish();
  expect(seen).toEqual(upTo(10).map((n) => n * 100));
});

test('a source that fails is reported while another works; alone, it fails the run', async () => {
  const failing = { name: 'bad', run: () => Promise.reject(new Error('no luck')) };
  const hub = new Hub({ live: true });
  const notices = [];
  hub.on('notice', (message) => notices.push(message));
  const { signal } = new AbortController();
  await runSources(hub, [failing, { name: 'good', run: async () => undefined }], signal);
  expect(notices).toEqual(['no luck; the rest go on']);
  await expect(runSources(hub, [failing], signal)).rejects.toThrow('no luck');
});
