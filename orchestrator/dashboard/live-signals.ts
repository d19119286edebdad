import type { Block } from '../core/block.js';
import type { Hub } from '../hub/hub.js';
import { streamNumber } from './moment.js';
import { type Alarm, AROUND_ALARM, LIVE_STEP } from './protocol.js';
import {
  between,
  encodeTraces,
  sampleRows,
  type StreamTrace,
  Thinner,
  timeAt,
  type Trace,
} from './trace.js';

/** Seconds of samples at full rate. A fall is found some seconds after it happened. */
const RECENT = 12;
const CLIP_COLUMNS = 1000;
/** What a page that has just opened is given of the past. */
const BACKLOG_BYTES = 200 << 10;

interface Track {
  readonly number: number;
  readonly toRows: (block: Block) => Trace;
  readonly thinner: Thinner;
  readonly recent: Trace[];
}

/** A live run's samples, in bounded memory: thinned for the plots, and whole for a few seconds. */
export class LiveSignals {
  readonly #tracks = new Map<string, Track>();
  readonly #backlog: Uint8Array[] = [];
  #backlogBytes = 0;

  constructor(private readonly hub: Hub) {
    hub.on('block', (block) => this.#add(block));
  }

  /** What has come since the last call, if anything has. */
  take(): Uint8Array | undefined {
    const traces = [...this.#tracks.values()]
      .map(({ number, thinner }): StreamTrace => [number, thinner.take()])
      .filter(([, { rows }]) => rows.length > 0);
    if (traces.length === 0) return undefined;
    const bytes = encodeTraces(traces);
    this.#backlog.push(bytes);
    this.#backlogBytes += bytes.length;
    while (this.#backlogBytes > BACKLOG_BYTES) this.#backlogBytes -= this.#backlog.shift()!.length;
    return bytes;
  }

  backlog(): Uint8Array {
    return Buffer.concat(this.#backlog);
  }

  /** The signal of the stream that raised `alarm`, or of the first if it names none. */
  around({ stream = '', time }: Alarm): Uint8Array {
    const track = this.#tracks.get(stream) ?? [...this.#tracks.values()].at(0);
    if (!track) return new Uint8Array();
    const [from, to] = [time - AROUND_ALARM, time + AROUND_ALARM];
    const thinner = new Thinner(track.thinner.channels, (to - from) / CLIP_COLUMNS);
    for (const trace of track.recent) {
      if (endOf(trace) >= from && timeAt(trace.rows, 0) < to) thinner.add(between(trace, from, to));
    }
    return encodeTraces([[track.number, thinner.take()]]);
  }

  #add(block: Block): void {
    const { name } = block.stream;
    let track = this.#tracks.get(name);
    if (track?.thinner.channels !== block.values.length) {
      const thinner = new Thinner(block.values.length, LIVE_STEP);
      track = { number: streamNumber(this.hub, name), toRows: sampleRows(), thinner, recent: [] };
      this.#tracks.set(name, track);
    }
    const trace = track.toRows(block);
    track.thinner.add(trace);
    track.recent.push(trace);
    while (endOf(track.recent[0]) < endOf(trace) - RECENT) track.recent.shift();
  }
}

function endOf({ rows, width }: Trace): number {
  return timeAt(rows, rows.length - width);
}
