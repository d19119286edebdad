import type { Feet } from './feet.js';
import type { Foot } from './foot.js';

/** Seconds that one foot waits for another's stream before going on without it. */
const PATIENCE = 2;
/** Seconds at the start in which a second foot may still turn up. */
const OPENING = 0.9;

interface Load {
  readonly foot: Foot;
  readonly time: number;
  readonly load: number;
  readonly version: number;
}

/** Puts the loads of feet that come in separate streams into order of time. */
export class FootQueue {
  readonly #lanes = new Map<Foot, { waiting: Load[]; time: number }>();
  #first = Infinity;

  /** `afterLoad` is called with the time that the feet have reached. */
  constructor(
    private readonly feet: Feet,
    private readonly afterLoad: (time: number) => void,
  ) {}

  add(foot: Foot): void {
    this.#lanes.set(foot, { waiting: [], time: NaN });
    this.feet.add(foot);
  }

  /** A load of NaN only says that this foot's stream has come this far. */
  put(entry: Load): void {
    const lane = this.#lanes.get(entry.foot);
    if (!lane) return;
    lane.time = entry.time;
    lane.waiting.push(entry);
    this.#first = Math.min(this.#first, entry.time);
  }

  /** With `now` infinite, waits for nobody. */
  drain(now: number): void {
    if (this.#lanes.size === 1 && now - this.#first < OPENING) return;
    let until = now;
    for (const { time } of this.#lanes.values()) {
      if (now - time < PATIENCE) until = Math.min(until, time);
    }
    for (;;) {
      let next: Load[] | undefined;
      for (const { waiting } of this.#lanes.values()) {
        if (waiting.length > 0 && (!next || waiting[0].time < next[0].time)) next = waiting;
      }
      if (!next || next[0].time > until) return;
      const [{ foot, time, load, version }] = next.splice(0, 1);
      if (!Number.isNaN(load)) this.feet.push(foot, time, load, version);
      this.afterLoad(time);
    }
  }
}
