import type { Foot } from './foot.js';

const G = 9.81;
/** Metres a second, down and then up, that make a squat. */
const LEAST_SPEED = 0.25;
/** The share of the weight that may move between the feet meanwhile. */
const EVEN = 0.1;
/** All in seconds. */
const FOLLOW_WEIGHT = 4;
const LEAK = 1.5;
const PLANTED_FOR = 0.8;
const SHORTEST = 0.8;
const LONGEST = 6;

/** Squats under the feet. Load beyond the wearer's weight is acceleration, and its sum is speed. */
export class Bounce {
  #weight = 0;
  #weighedFor = 0;
  #speed = 0;
  #phase: 'standing' | 'down' | 'up' = 'standing';
  #start = 0;
  #balance = 0;

  /** Whether a squat has just ended. */
  push(time: number, left: Foot, right: Foot): boolean {
    const planted = time - Math.max(left.landedAt, right.landedAt) > PLANTED_FOR;
    if (!left.down || !right.down || !planted) {
      this.#phase = 'standing';
      this.#speed = this.#weighedFor = 0;
      return false;
    }
    const { period } = right;
    const load = left.load + right.load;
    this.#weighedFor += period;
    this.#weight += ((load - this.#weight) * period) / Math.min(this.#weighedFor, FOLLOW_WEIGHT);
    this.#speed += (G * (load / this.#weight - 1) - this.#speed / LEAK) * period;

    const balance = left.load / load;
    if (this.#phase === 'standing') {
      if (this.#speed < -LEAST_SPEED && Math.abs(balance - 0.5) < 2 * EVEN) this.#phase = 'down';
      this.#start = time;
      this.#balance = balance;
    } else if (Math.abs(balance - this.#balance) > EVEN || time - this.#start > LONGEST) {
      this.#phase = 'standing';
    } else if (this.#speed > LEAST_SPEED) {
      this.#phase = 'up';
    } else if (this.#phase === 'up' && this.#speed < 0) {
      this.#phase = 'standing';
      return time - this.#start >= SHORTEST;
    }
    return false;
  }
}
