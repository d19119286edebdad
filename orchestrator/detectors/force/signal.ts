/** The latest values of a signal. */
export class History {
  readonly #values: Float64Array;
  readonly #mask: number;
  #at = 0;

  /** Can look back `length` values. */
  constructor(length: number) {
    this.#values = new Float64Array(2 ** Math.ceil(Math.log2(length + 1)));
    this.#mask = this.#values.length - 1;
  }

  push(value: number): void {
    this.#at = (this.#at + 1) & this.#mask;
    this.#values[this.#at] = value;
  }

  fill(value: number): void {
    this.#values.fill(value);
  }

  /** 0 is the latest. */
  ago(count: number): number {
    return this.#values[(this.#at - count) & this.#mask];
  }

  /** From the lowest to the highest of the latest `count`. */
  range(count: number): number {
    let low = Infinity;
    let high = -Infinity;
    for (let back = 0; back < count; back++) {
      const value = this.ago(back);
      if (value < low) low = value;
      if (value > high) high = value;
    }
    return high - low;
  }
}

export function medianOfThree(a: number, b: number, c: number): number {
  return a < b ? (b < c ? b : a < c ? c : a) : a < c ? a : b < c ? c : b;
}

/** The standard deviation of the noise on a signal, from its second differences. */
export class Noise {
  deviation = 0;
  #count = 0;

  /** Three values in a row. */
  add(a: number, b: number, c: number): void {
    // The mean size of a second difference of unit noise is √(12/π).
    const size = Math.abs(a - 2 * b + c) / 1.954;
    if (this.#count < 200) this.#count++;
    // Once it is known, an edge in the signal must not pass for noise.
    const capped =
      this.#count < 10 ? size : Math.min(size, 4 * this.deviation + 1e-3 * Math.abs(b));
    this.deviation += (capped - this.deviation) / this.#count;
  }
}

/** How many events in a row came evenly spaced and of a size, as strides do. */
export class Rhythm {
  /** The intervals so far; 0 after an event that does not fit. */
  streak = 0;
  time = -Infinity;
  interval = 0;
  size = 0;

  add(time: number, size: number): void {
    const interval = time - this.time;
    const fits = interval >= 0.28 && interval <= 1.9 && alike(size, this.size, 1.7);
    if (!fits) this.streak = 0;
    else this.streak = this.streak > 0 && alike(interval, this.interval, 1.3) ? this.streak + 1 : 1;
    this.time = time;
    this.interval = interval;
    this.size = size;
  }
}

function alike(a: number, b: number, ratio: number): boolean {
  return a < b * ratio && b < a * ratio;
}
