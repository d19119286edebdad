import type { Block } from '../../core/block.js';

const TICK_RATE = 200;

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
    const { columns, mean, low, high } = this;
    for (let start = 0; start < times.length;) {
      const fresh = this.#filled === 0;
      const end = Math.min(times.length, start + this.#samplesPerTick - this.#filled);
      this.#filled = (this.#filled + end - start) % this.#samplesPerTick;
      for (let c = 0; c < columns.length; c++) {
        const column = values[columns[c]];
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
      if (this.#filled === 0) this.onTick(times[end - 1]);
      start = end;
    }
  }
}
