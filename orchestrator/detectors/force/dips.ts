import { History } from './signal.js';

export interface Dip {
  /** From the top before it to its bottom. */
  readonly depth: number;
  readonly bottom: number;
  /** When it was half-way down, and half-way up again. */
  readonly start: number;
  readonly end: number;
  /** Seconds from a fifth to four fifths of the way down. */
  readonly descent: number;
}

/** A wave this much smaller than the one before it is a ripple on that one. */
const RIPPLE = 0.45;
const MEMORY_SECONDS = 2;

/** Cuts a signal into dips. Each is known when it has come half-way back. */
export class Dips {
  falling = false;
  readonly #history: History;
  readonly #longest: number;
  #top = -Infinity;
  #bottom = 0;
  #age = 0;
  #recentDepth = 0;

  /** A dip that lasts over `longestSeconds` is a new level. */
  constructor(
    private readonly period: number,
    longestSeconds: number,
  ) {
    this.#longest = Math.ceil(longestSeconds / period);
    this.#history = new History(2 * this.#longest);
  }

  reset(): void {
    this.falling = false;
    this.#top = -Infinity;
    this.#age = 0;
  }

  push(value: number, time: number, leastDepth: number): Dip | undefined {
    this.#history.push(value);
    this.#recentDepth *= 1 - this.period / MEMORY_SECONDS;
    if (++this.#age > this.#longest) this.reset();
    if (!this.falling) {
      if (value >= this.#top) {
        this.#top = value;
        this.#age = 0;
      } else if (this.#top - value > Math.max(leastDepth, RIPPLE * this.#recentDepth)) {
        this.falling = true;
        this.#bottom = value;
        this.#age = 0;
      }
      return undefined;
    }
    if (value < this.#bottom) this.#bottom = value;
    if (value < (this.#top + this.#bottom) / 2) return undefined;
    const dip = this.#measure(time);
    this.#recentDepth = dip.depth;
    this.reset();
    return dip;
  }

  #measure(end: number): Dip {
    const bottom = this.#bottom;
    const depth = this.#top - bottom;
    let back = 1;
    while (this.#history.ago(back) > bottom) back++;
    const [low, half, high] = [0.2, 0.5, 0.8].map((share) => {
      const level = bottom + share * depth;
      while (back < 2 * this.#longest && this.#history.ago(back) < level) back++;
      return back * this.period;
    });
    return { depth, bottom, start: end - half, end, descent: high - low };
  }
}
