import { basename, extname } from 'node:path';
import { makeStream } from '../core/block.js';
import { makeChannel } from '../core/channel.js';
import { WeftError } from '../core/errors.js';
import type { SourceEvent } from '../core/source.js';
import type { Recording } from './recording.js';
import { readText } from './text.js';

/** Reads a table in weft's own form: a `time` column in seconds, then one column per channel. */
export async function openTable(path: string): Promise<Recording> {
  const [header, ...rows] = (await readText(path, 1 << 28))
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  if (header[0] !== 'time' || rows.length < 2) {
    throw new WeftError(
      'format',
      `${path}: neither a weft recording nor a table with a time column`,
    );
  }
  const [times, ...values] = header.map((_, c) =>
    Float64Array.from(rows, (row) => Number(row[c] || NaN)),
  );
  const stream = makeStream({
    name: basename(path, extname(path)),
    rate: (times.length - 1) / (times[times.length - 1] - times[0]),
    channels: header.slice(1).map((name) => makeChannel({ name })),
  });
  async function* events(): AsyncGenerator<SourceEvent> {
    yield await Promise.resolve({ type: 'stream', stream } as const);
    yield { type: 'block', block: { stream, epoch: 1, index: 0, times, values } };
  }
  return { path, events: events(), progress: () => 1 };
}
