import type { TellProblem } from './report.js';

export const FULL_SCALE = 4095;
export const OPEN_INPUT = 10;
const NEAR_FULL_SCALE = FULL_SCALE - 10;

export const PROBLEMS = {
  missing: 'it gives no values',
  open: 'it reads near 0, like a broken wire',
  saturated: 'it is saturated',
  range: `it reads outside 0..${FULL_SCALE}`,
  stuck: 'its reading is stuck',
} as const;

/** All in seconds. */
export const MISSING_AFTER = 1;
export const STUCK_AFTER = 2;
const GLITCH = 0.02;
const FAULT_AFTER = 0.25;
const RECOVERY = 0.5;

/** Decides, tick by tick, whether a garment sensor can be believed. */
export class SensorCheck {
  problem: string | undefined;
  /** Seconds for which the reading has kept changing. */
  livelyFor = 0;
  /** When it last came out of being stuck. */
  freedAt = -Infinity;
  #missingFor = 0;
  #faultyFor = 0;
  #soundFor = 0;
  #constantFor = 0;
  #last = NaN;

  constructor(
    private readonly inCounts: boolean,
    private readonly period: number,
    private readonly tell: TellProblem,
  ) {}

  missing(time: number): void {
    this.#missingFor += this.period;
    if (this.#missingFor >= MISSING_AFTER) this.#set(time, PROBLEMS.missing);
  }

  /**
   * Whether to use this tick. `rest` is the usual level, or NaN. A reading can be called stuck only
   * beside a `livelyNeighbour`: a coarse converter on a still body gives no noise at all.
   */
  accepts(
    time: number,
    low: number,
    high: number,
    rest: number,
    twelveBit: boolean,
    livelyNeighbour: boolean,
  ): boolean {
    this.#missingFor = 0;
    const fault = this.#faultIn(low, high, rest, twelveBit && this.inCounts);
    if (fault !== undefined) {
      this.#soundFor = this.livelyFor = 0;
      this.#faultyFor += this.period;
      const told = this.problem !== undefined && this.problem !== PROBLEMS.stuck;
      if (this.#faultyFor >= FAULT_AFTER && !told) this.#set(time, fault);
      return false;
    }
    this.#soundFor += this.period;
    if (this.#soundFor >= RECOVERY) this.#faultyFor = 0;
    if (this.#faultyFor > GLITCH) return false;

    this.#constantFor = low === high && low === this.#last ? this.#constantFor + this.period : 0;
    this.#last = low;
    this.livelyFor = this.#constantFor > RECOVERY ? 0 : this.livelyFor + this.period;
    if (this.#constantFor >= STUCK_AFTER) {
      if (livelyNeighbour) this.#set(time, PROBLEMS.stuck);
    } else if (this.problem !== undefined) {
      if (this.problem === PROBLEMS.stuck) this.freedAt = time;
      this.#set(time, undefined);
    }
    return true;
  }

  #faultIn(low: number, high: number, rest: number, twelveBit: boolean): string | undefined {
    if (twelveBit && (high > FULL_SCALE || low <= -OPEN_INPUT)) return PROBLEMS.range;
    if (low <= 0 || low < 0.05 * rest || (this.inCounts && low < OPEN_INPUT)) return PROBLEMS.open;
    // A sensor that stands near the top may well touch it.
    const atTop = twelveBit && high >= NEAR_FULL_SCALE && !(rest > 0.88 * FULL_SCALE);
    return atTop && low > 0.97 * FULL_SCALE ? PROBLEMS.saturated : undefined;
  }

  #set(time: number, problem: string | undefined): void {
    if (problem !== this.problem) this.tell(time, (this.problem = problem));
  }
}
