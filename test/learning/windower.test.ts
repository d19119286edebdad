import { expect, it } from 'vitest';
import { type Block, sliceBlock } from '../../orchestrator/core/block.js';
import { Windower } from '../../orchestrator/learning/windower.js';
import { blockOf, MOVES } from '../support/learning.js';

const layoutOf = (...names: string[]) => ({
  channels: names.map((name) => ({ name, unit: 'g' })),
  rate: 10,
  window: 20,
  hop: 5,
});

function cut(names: string[], blocks: Block[], size: number) {
  const windower = new Windower(layoutOf(...names));
  const pieces = blocks.flatMap((block) =>
    Array.from({ length: Math.ceil(block.times.length / size) }, (_, n) =>
      sliceBlock(block, n * size, (n + 1) * size),
    ),
  );
  pieces.sort((a, b) => a.times[0] - b.times[0]);
  return [...pieces.flatMap((piece) => windower.push(piece)), ...windower.end()];
}

it('cuts the same windows however the blocks are cut', () => {
  const block = blockOf(MOVES.walk, { seconds: 100 });
  const whole = cut(['acc-z'], [block], 2500);
  expect(whole).toHaveLength(200);
  for (const size of [1, 7, 333]) expect(cut(['acc-z'], [block], size)).toEqual(whole);
});

it('puts streams of other rates and starts on one grid', () => {
  const ramp = (time: number) => [time, 0, 0];
  const blocks = [
    blockOf(ramp, { seconds: 60, rate: 25, places: ['arm'] }),
    blockOf(ramp, { seconds: 60, rate: 200, places: ['leg'], from: 0.33 }),
  ];
  for (const { start, columns } of cut(['arm.acc-x', 'leg.acc-x'], blocks, 10).slice(5, 110)) {
    for (const column of columns) {
      expect(
        Math.max(...column.map((value, i) => Math.abs(value - start - (i + 0.5) / 10))),
      ).toBeLessThan(0.08);
    }
  }
});

it('passes over a silence of a year at once', () => {
  const blocks = [0, 3e7].map((from) => blockOf(MOVES.idle, { seconds: 5, from }));
  const windows = cut(['acc-z'], blocks, 50);
  expect(windows.length).toBeLessThan(30);
  expect(windows.at(-3)?.columns[0][10]).toBeCloseTo(1, 1);
});

it.each([
  ['acc-x', ['waist'], true],
  ['waist.acc-x', [undefined], true],
  ['waist.acc-x', ['wrist'], false],
  ['acc-x', ['waist', 'wrist'], false],
])('a model of %s and a stream at %j fit: %s', (name, places, fits) => {
  const windower = new Windower(layoutOf(name));
  windower.push(blockOf(MOVES.idle, { seconds: 1, places }));
  expect(windower.has(0)).toBe(fits);
});
