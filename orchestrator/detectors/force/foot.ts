import { LEAST_LOAD } from './insole.js';
import { History, medianOfThree, Noise } from './signal.js';
import { STILL_SECONDS } from './report.js';

/** Shares of the way from the unloaded reading to the usual load. */
const LIFTED = 0.25;
const PLANTED = 0.45;
/** Shares of the usual load: what a lifted foot still reads, or else loses within `LIFT`. */
const EMPTY = 0.15;
const BRISK = 0.2;
/** All in seconds. */
const FOLLOW_LOAD = 1.5;
const FORGET = 20;
const LIFT = 0.15;
const SHORTEST_SWING = 0.08;
const LONGEST_PAUSE = 0.5;

/** Whether one foot is on the ground, judged against its own usual load. */
export class Foot {
  load = 0;
  down = false;
  time = -Infinity;
  landedAt = -Infinity;
  liftedAt = -Infinity;
  /** Seconds that its last contact lasted. */
  stance = Infinity;
  readonly #loads: History;
  readonly #liftFrames: number;
  readonly #noise = new Noise();
  #version = -1;
  #since = 0;
  #usual = 0;
  #floor = 0;
  #loadedFor = 0;

  constructor(readonly period: number) {
    this.#liftFrames = Math.max(2, Math.round(LIFT / period));
    this.#loads = new History(this.#liftFrames);
  }

  /** The least change of load that is not noise. */
  get leastChange(): number {
    return LEAST_LOAD + 6 * this.#noise.deviation;
  }

  reports(time: number): boolean {
    return time - this.time < LONGEST_PAUSE;
  }

  settled(time: number): boolean {
    return this.reports(time) && time - this.#since >= STILL_SECONDS;
  }

  /** Whether it has just come down from a swing or a flight. */
  push(time: number, raw: number, version: number): boolean {
    const fresh = !this.reports(time) || version !== this.#version;
    if (fresh) this.#restart(time, raw, version);
    this.time = time;
    const loads = this.#loads;
    loads.push(raw);
    const load = this.period > 0.03 ? raw : medianOfThree(raw, loads.ago(1), loads.ago(2));
    this.load = load;
    this.#floor = Math.min(load, this.#floor + ((load - this.#floor) * this.period) / FORGET);
    // Standing never shows the unloaded reading, and sway must not pass for steps.
    const floor = Math.min(this.#floor, 0.4 * this.#usual);
    const share = (load - floor) / (this.#usual - floor);

    if (this.down) {
      this.#loadedFor += this.period;
      const follow = Math.min(this.#loadedFor, FOLLOW_LOAD);
      this.#usual += (load - this.#usual) * Math.min(1, this.period / follow);
      const gone = load < EMPTY * this.#usual;
      const brisk = loads.ago(this.#liftFrames) - load > BRISK * this.#usual;
      if ((share < LIFTED && (gone || brisk)) || load < LEAST_LOAD / 2) {
        this.down = false;
        this.stance = time - this.landedAt;
        this.liftedAt = time;
      }
      return false;
    }
    this.#usual *= 1 - this.period / FORGET;
    if (share < PLANTED || load < floor + this.leastChange) {
      this.#noise.add(loads.ago(2), loads.ago(1), raw);
      return false;
    }
    this.down = true;
    if (time - this.liftedAt < SHORTEST_SWING) return false;
    this.landedAt = time;
    return true;
  }

  #restart(time: number, load: number, version: number): void {
    this.#version = version;
    this.#since = time;
    this.#loads.fill(load);
    this.#usual = Math.max(load, LEAST_LOAD);
    this.#floor = load;
    this.#loadedFor = 0;
    this.down = load > LEAST_LOAD;
    this.liftedAt = -Infinity;
  }
}
