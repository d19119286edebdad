/** A window lasts at least this many seconds, and this many separate arrivals. */
const WINDOW_SECONDS = 1;
const WINDOW_ARRIVALS = 10;

/** Seconds by which a count of samples may slip from one window to the next through jitter alone. */
export const MAX_SLIP = 0.2;

/**
 * How far a device's samples arrive behind their count, for one that sends no time. Only the
 * quickest arrival of each window is looked at, so samples that were merely held up change nothing.
 */
export class Lateness {
  #first: number | undefined;
  #previous: number | undefined;
  #least = Infinity;
  #start: number | undefined;
  #latest = NaN;
  #arrivals = 0;

  /** When a window ends, gives the change in seconds since the one before, and since the first. */
  observe(time: number, arrival: number): { slip: number; total: number } | undefined {
    this.#least = Math.min(this.#least, arrival - time);
    this.#start ??= arrival;
    if (arrival !== this.#latest) this.#arrivals++;
    this.#latest = arrival;
    if (arrival - this.#start < WINDOW_SECONDS || this.#arrivals < WINDOW_ARRIVALS)
      return undefined;
    const least = this.#least;
    const change = {
      slip: least - (this.#previous ?? least),
      total: least - (this.#first ??= least),
    };
    this.#previous = least;
    this.#least = Infinity;
    this.#start = undefined;
    this.#arrivals = 0;
    return change;
  }
}
