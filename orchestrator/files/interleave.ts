import { type Block, sliceBlock } from '../core/block.js';
import type { SourceEvent } from '../core/source.js';

/** Seconds by which one stream may run ahead of another. */
const SLICE = 0.1;

interface Lane {
  readonly events: AsyncIterator<SourceEvent>;
  block: Block | undefined;
  /** What came before the block, and waits for it: a gap belongs at its own time. */
  waiting: SourceEvent[];
}

/** Merges sources of one stream each, on one clock, in order of time. */
export async function* interleave(
  sources: readonly AsyncIterable<SourceEvent>[],
): AsyncGenerator<SourceEvent> {
  const lanes = sources.map((source): Lane => ({
    events: source[Symbol.asyncIterator](),
    block: undefined,
    waiting: [],
  }));
  try {
    for (const lane of lanes) {
      await refill(lane);
      yield* lane.waiting.splice(0);
    }
    for (;;) {
      const lane = lanes.reduce((a, b) => (nextTime(b) < nextTime(a) ? b : a));
      const { block } = lane;
      if (!block) break;
      const { times } = block;
      let end = 1;
      while (end < times.length && times[end] < times[0] + SLICE) end++;
      yield* lane.waiting.splice(0);
      yield { type: 'block', block: sliceBlock(block, 0, end) };
      if (end < times.length) lane.block = sliceBlock(block, end, times.length);
      else await refill(lane);
    }
    yield* lanes.flatMap(({ waiting }) => waiting);
  } finally {
    for (const { events } of lanes) await events.return?.();
  }
}

function nextTime({ block }: Lane): number {
  return block ? block.times[0] : Infinity;
}

async function refill(lane: Lane): Promise<void> {
  for (lane.block = undefined; !lane.block;) {
    const next = await lane.events.next();
    if (next.done) return;
    if (next.value.type === 'block') lane.block = next.value.block;
    else lane.waiting.push(next.value);
  }
}
