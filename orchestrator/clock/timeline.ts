import { type Block, lastTime } from '../core/block.js';
import type { Timing } from '../core/source.js';

export interface ClockQuality {
  /** False for a device whose time is only guessed from when its data arrives. */
  readonly synchronised: boolean;
  /** How far its samples may be from their true place on the time line, in seconds. */
  readonly error: number | undefined;
}

interface StreamClock {
  epoch: number;
  offset: number;
  end: number;
}

/** Puts every stream on one time line, whose 0 is the first sample of the run. */
export class Timeline {
  readonly #clocks = new Map<string, StreamClock>();
  readonly #latest = new Map<string, Timing>();
  #origin: number | undefined;

  /** The sample time at which `sync_nodes` is over, once that is known. */
  get settledAt(): number | undefined {
    return this.#origin === undefined ? undefined : 0;
  }

  observe(timing: Timing): void {
    this.#latest.set(timing.stream.name, timing);
  }

  align(block: Block): Block {
    const { stream, epoch } = block;
    let clock = this.#clocks.get(stream.name);
    if (clock?.epoch !== epoch) {
      const timing = this.#latest.get(stream.name);
      const seen = timing?.epoch === epoch ? (timing.received ?? timing.sent) : undefined;
      const toHub = timing && seen !== undefined ? seen - timing.device : 0;
      this.#origin ??= block.times[0] + toHub;
      const earliest = clock ? clock.end + 1 / stream.rate - block.times[0] : -Infinity;
      clock = { epoch, offset: Math.max(toHub - this.#origin, earliest), end: 0 };
      this.#clocks.set(stream.name, clock);
    }
    const times = new Float64Array(block.times.length);
    for (let i = 0; i < times.length; i++) times[i] = block.times[i] + clock.offset;
    const aligned = { stream, epoch, index: block.index, times, values: block.values };
    clock.end = lastTime(aligned);
    return aligned;
  }

  quality(stream: string): ClockQuality {
    const { sent, received } = this.#latest.get(stream) ?? {};
    const probed = sent !== undefined && received !== undefined;
    return { synchronised: probed, error: probed ? received - sent : undefined };
  }
}
