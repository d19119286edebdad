/** In g: the push and the landing are above `LOADED`, and the flight between them below `LIGHT`. */
const LOADED = 1.4;
const LIGHT = 0.65;
/** In seconds. */
const LEAST_FLIGHT = 0.1;
const LONGEST_FLIGHT = 1.1;
/** Leaving the ground is abrupt; the dip before a jump, and the one after it, are not. */
const LONGEST_TAKE_OFF = 0.22;
/** A runner is seldom this light for this long, and a lifted arm seldom gets so light so fast. */
const CLEAR = { weight: 0.55, seconds: 0.25, takeOff: 0.11 };

/** `clear` is nearly always a jump. `possible` may be a hop, a running stride or a swung limb. */
export type Flight = 'possible' | 'clear';

/** Finds each flight between a push and a landing. */
export class FlightFinder {
  #time = 0;
  #pushedAt = -Infinity;
  #leftAt: number | undefined;
  #lightAt = -Infinity;
  #lightSince = Infinity;
  /** Seconds under `CLEAR.weight` since the push. */
  #weightless = 0;

  /** Whether the body has been nearly weightless for a moment now, after a push or not. */
  get dropping(): boolean {
    return this.#time - this.#lightSince >= LEAST_FLIGHT;
  }

  /** Gives the flight that has just ended. */
  add(magnitude: number, time: number): Flight | undefined {
    if (magnitude < CLEAR.weight) this.#weightless += time - this.#time;
    this.#time = time;
    if (magnitude < LIGHT) {
      if (time - this.#pushedAt <= LONGEST_TAKE_OFF) this.#leftAt ??= time;
      this.#lightAt = time;
    } else this.#lightSince = time;
    if (magnitude < LOADED) return undefined;
    const flight = this.#judge(time);
    this.#pushedAt = time;
    this.#leftAt = undefined;
    this.#weightless = 0;
    return flight;
  }

  #judge(time: number): Flight | undefined {
    const leftAt = this.#leftAt;
    if (leftAt === undefined || time - leftAt > LONGEST_FLIGHT) return undefined;
    const edge = Math.max(leftAt - this.#pushedAt, time - this.#lightAt);
    if (edge > LONGEST_TAKE_OFF || this.#lightAt - leftAt < LEAST_FLIGHT) return undefined;
    return this.#weightless > CLEAR.seconds && edge < CLEAR.takeOff ? 'clear' : 'possible';
  }
}
