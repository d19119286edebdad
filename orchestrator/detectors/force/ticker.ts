import type { Block } from '../../core/block.js';

const TICK_RATE = 200;
/** Differences of counts up to this size fit 32 bits. */
const LARGEST_COUNT = 2 ** 24;

/** Sums up a fast stream about every 5 ms, so that little is done per sample. */
export class Ticker {
  /** Seconds. */
  readonly period: number;
  /** Per column, over the last tick. The mean is NaN when all its values were missing. */
  readonly mean: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly #present: Int32Array;
  readonly #samplesPerTick: number;
  #filled = 0;

  constructor(
    rate: number,
    private readonly columns: readonly number[],
    private readonly onTick: (time: number) => void,
  ) {
    this.#samplesPerTick = Math.max(1, Math.round(rate / TICK_RATE));
    this.period = this.#samplesPerTick / rate;
    [this.mean, this.low, this.high] = [0, 1, 2].map(() => new Float64Array(columns.length));
    this.#present = new Int32Array(columns.length);
  }

  push({ times, values }: Block): void {
    const { columns } = this;
    const whole = this.#samplesPerTick;
    for (let start = 0; start < times.length;) {
      const fresh = this.#filled === 0;
      const end = Math.min(times.length, start + whole - this.#filled);
      this.#filled = (this.#filled + end - start) % whole;
      for (let c = 0; c < columns.length; c++) {
        const column = values[columns[c]];
        if (end - start === whole && this.#takeWhole(c, column, start, end)) continue;
        this.#takePart(c, column, start, end, fresh);
      }
      if (this.#filled === 0) this.onTick(times[end - 1]);
      start = end;
    }
  }

  /** The usual case, a whole tick of whole counts. It has no branch, which noise would make unpredictable. */
  #takeWhole(c: number, column: Float64Array, start: number, end: number): boolean {
    let sum = 0;
    let least = column[start] | 0;
    let most = least;
    for (let i = start; i < end; i++) {
      const count = column[i] | 0;
      if (count !== column[i] || (count + LARGEST_COUNT) >>> 0 > 2 * LARGEST_COUNT) return false;
      sum += count;
      const under = (count - least) | 0;
      const over = (most - count) | 0;
      least = (least + (under & (under >> 31))) | 0;
      most = (most - (over & (over >> 31))) | 0;
    }
    this.mean[c] = sum / (end - start);
    this.low[c] = least;
    this.high[c] = most;
    return true;
  }

  #takePart(c: number, column: Float64Array, start: number, end: number, fresh: boolean): void {
    const { mean, low, high } = this;
    let sum = fresh ? 0 : mean[c];
    let least = fresh ? Infinity : low[c];
    let most = fresh ? -Infinity : high[c];
    let present = fresh ? 0 : this.#present[c];
    for (let i = start; i < end; i++) {
      const value = column[i];
      // Neither NaN nor infinite.
      if (value - value !== 0) continue;
      sum += value;
      present++;
      least = value < least ? value : least;
      most = value > most ? value : most;
    }
    mean[c] = this.#filled === 0 ? sum / present : sum;
    low[c] = least;
    high[c] = most;
    this.#present[c] = present;
  }
}
