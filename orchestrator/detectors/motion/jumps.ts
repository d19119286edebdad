/** In g: the push and the landing are above `LOADED`, and the flight between them below `LIGHT`. */
const LOADED = 1.4;
const LIGHT = 0.65;
/** In seconds. */
const LEAST_FLIGHT = 0.1;
const LONGEST_FLIGHT = 1.1;
/** Leaving the ground is abrupt; the dip before a jump, and the one after it, are not. */
const LONGEST_TAKE_OFF = 0.22;

/** Finds each flight between a push and a landing. A running stride has one too. */
export class FlightFinder {
  #pushedAt = -Infinity;
  #leftAt: number | undefined;
  #lightAt = -Infinity;
  #lightSince = Infinity;
  #dropping = false;

  /** Whether the body has been nearly weightless for a moment now, after a push or not. */
  get dropping(): boolean {
    return this.#dropping;
  }

  /** True at a landing. */
  add(magnitude: number, time: number): boolean {
    if (magnitude >= LIGHT) this.#lightSince = time;
    this.#dropping = time - this.#lightSince >= LEAST_FLIGHT;
    if (magnitude < LIGHT) {
      if (time - this.#pushedAt <= LONGEST_TAKE_OFF) this.#leftAt ??= time;
      this.#lightAt = time;
    }
    if (magnitude < LOADED) return false;
    const leftAt = this.#leftAt;
    this.#pushedAt = time;
    this.#leftAt = undefined;
    if (leftAt === undefined || time - this.#lightAt > LONGEST_TAKE_OFF) return false;
    return this.#lightAt - leftAt >= LEAST_FLIGHT && time - leftAt <= LONGEST_FLIGHT;
  }
}
