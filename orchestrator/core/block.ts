import type { Channel } from './channel.js';

/** Channels that are sampled together. */
export interface Stream {
  /** Unique in a run or a recording. */
  readonly name: string;
  /** The device that it comes from. One device may have several streams. */
  readonly node: string;
  /** Nominal samples a second, to a thousandth. The true spacing is in each block's `times`. */
  readonly rate: number;
  readonly channels: readonly Channel[];
  readonly nodeId?: number;
  readonly board?: string;
  /** `Feature` bits, for a node that speaks weft's frames. */
  readonly features?: number;
}

/** Consecutive samples of one stream. Anyone may keep it, unless the run asked for `transient` ones. */
export interface Block {
  readonly stream: Stream;
  /** Changes (within 1..65535) when the device restarts its numbering and its clock. */
  readonly epoch: number;
  /** The first sample's number in its epoch. A jump from the block before is a gap. */
  readonly index: number;
  /** Seconds: on the device's clock out of a source, from the start of the run out of the hub. */
  readonly times: Float64Array;
  /** One array per channel, as long as `times`. NaN is a missing value. */
  readonly values: readonly Float64Array[];
}

export function makeStream(fields: Omit<Stream, 'node'> & { node?: string }): Stream {
  // A recording keeps the rate in millihertz, and a replay must see the same number.
  const rate = Math.max(1, Math.round(fields.rate * 1000)) / 1000;
  return { ...fields, node: fields.node ?? fields.name, rate };
}

export type Allocate = (count: number, length: number) => Float64Array[];

/** `count` arrays of `length` in one allocation. */
export function allocateColumns(count: number, length: number): Float64Array[] {
  const all = new Float64Array(count * length);
  if (count === 1) return [all];
  const columns: Float64Array[] = [];
  for (let c = 0; c < count; c++) columns.push(all.subarray(c * length, (c + 1) * length));
  return columns;
}

export function sliceBlock(block: Block, start: number, end: number): Block {
  if (start === 0 && end >= block.times.length) return block;
  return {
    ...block,
    index: block.index + start,
    times: block.times.subarray(start, end),
    values: block.values.map((column) => column.subarray(start, end)),
  };
}

/** The samples of several blocks of one stream, in one. It has the epoch and the index of the first. */
export function joinBlocks(blocks: readonly Block[]): Block {
  const [{ stream, epoch, index }] = blocks;
  const length = blocks.reduce((sum, block) => sum + block.times.length, 0);
  const [times, ...values] = allocateColumns(stream.channels.length + 1, length);
  let at = 0;
  for (const block of blocks) {
    times.set(block.times, at);
    for (let c = 0; c < values.length; c++) values[c].set(block.values[c], at);
    at += block.times.length;
  }
  return { stream, epoch, index, times, values };
}

export function lastTime(block: Block): number {
  return block.times[block.times.length - 1];
}

/** The block in pieces that each span less than `seconds`. */
export function* slicesOf(block: Block, seconds: number): Generator<Block> {
  const { times } = block;
  for (let from = 0, to = 1; from < times.length; from = to++) {
    while (to < times.length && times[to] - times[from] < seconds) to++;
    yield sliceBlock(block, from, to);
  }
}
