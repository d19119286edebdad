import { Bounce } from './bounce.js';
import type { Foot } from './foot.js';
import {
  type Activity,
  LONGEST_FLIGHT,
  REPETITION_HOLD,
  type Report,
  SHORTEST_FLIGHT,
  STILL_SECONDS,
} from './report.js';
import { History } from './signal.js';

/** All in seconds. */
const TOGETHER = 0.12;
const LONGEST_STEP = 2.2;
const LONGEST_SWING = 2;
const RUNNING_STANCE = 0.36;
const RUNNING_STRIDE = 0.85;
const UNUSED_AFTER = 5;

/** Steps, jumps and stillness from when each foot is on the ground. Takes loads in order of time. */
export class Feet {
  readonly #feet: Foot[] = [];
  readonly #totals = new History(100);
  readonly #bounce = new Bounce();
  #lastStep = -Infinity;
  #unconfirmed = 0;
  /** A landing is a step unless the other foot follows at once. */
  #pending: { foot: Foot; time: number; running: boolean } | undefined;
  #state: Activity = 'unrecognized';
  #stateUntil = -Infinity;
  #airborneAt = -Infinity;

  constructor(private readonly report: Report) {}

  add(foot: Foot): void {
    this.#feet.push(foot);
  }

  /** Whether both feet have just been off the ground. */
  airborne(time: number): boolean {
    return time - this.#airborneAt < 0.3;
  }

  /** Whether they see the steps, which they do better than cloth. */
  inUse(time: number): boolean {
    return this.#feet.some((foot) => this.#used(foot, time));
  }

  push(foot: Foot, time: number, load: number, version: number): void {
    if (this.#pending && time - this.#pending.time > TOGETHER) this.flush(time);
    const stride = time - foot.landedAt;
    if (foot.push(time, load, version)) this.#land(foot, time, stride);
    const feet = this.#feet.filter((each) => each.reports(time));
    if (foot !== feet.at(-1)) return;
    this.#totals.push(feet.reduce((sum, each) => sum + each.load, 0));
    if (feet.length !== 2) return;
    if (feet.every((each) => !each.down && time - each.liftedAt < LONGEST_FLIGHT)) {
      this.#airborneAt = time;
    }
    if (this.#bounce.push(time, feet[0], feet[1])) this.#repetition(time, 'squat');
  }

  /** Counts the landing that still waits for the other foot. */
  flush(time: number): void {
    if (!this.#pending) return;
    const { foot, time: landed, running } = this.#pending;
    this.#pending = undefined;
    const alone = !this.#feet.some((other) => other !== foot && this.#used(other, landed));
    const interval = landed - this.#lastStep;
    this.#lastStep = landed;
    const steps = alone ? 2 : 1;
    // One step is a shift of weight until a second follows.
    if (interval > LONGEST_STEP + (alone ? 0.6 : 0)) {
      this.#unconfirmed = steps;
      return;
    }
    this.report.count(time, 'steps', steps + this.#unconfirmed);
    this.#unconfirmed = 0;
    this.#state = running ? 'unrecognized' : 'walk';
    this.#stateUntil = landed + Math.min(LONGEST_STEP, 1.2 + interval);
  }

  activity(time: number): Activity | undefined {
    const feet = this.#feet.filter((foot) => foot.settled(time));
    if (time < this.#stateUntil) return this.#state;
    if (feet.length === 0) return undefined;
    const last = feet[feet.length - 1];
    // Sway moves weight between the feet, and leaves only their sum alone.
    const allowed = last.leastChange + (feet.length > 1 ? 0.1 : 0.3) * this.#totals.ago(0);
    const still =
      this.#totals.range(Math.ceil(STILL_SECONDS / last.period)) < allowed &&
      feet.every((foot) => time - Math.max(foot.landedAt, foot.liftedAt) > STILL_SECONDS);
    return still ? 'idle' : 'unrecognized';
  }

  #used(foot: Foot, time: number): boolean {
    return foot.reports(time) && (foot.down || time - foot.liftedAt < UNUSED_AFTER);
  }

  #land(foot: Foot, time: number, stride: number): void {
    const other = this.#pending?.foot;
    if (other && other !== foot) {
      const flight = other.landedAt - Math.max(foot.liftedAt, other.liftedAt);
      const leftTogether = Math.abs(foot.liftedAt - other.liftedAt) < 2 * TOGETHER;
      this.#pending = undefined;
      if (leftTogether && flight >= SHORTEST_FLIGHT && flight <= LONGEST_FLIGHT) {
        this.#repetition(time, 'jump');
      }
      return;
    }
    // A foot that is put down after a long rest has taken no step. One seen first in the air has.
    if (Number.isFinite(foot.liftedAt) && time - foot.liftedAt > LONGEST_SWING) return;
    const running =
      foot.stance < RUNNING_STANCE &&
      stride < RUNNING_STRIDE &&
      this.#feet.every((each) => each === foot || !each.down);
    this.#pending = { foot, time, running };
  }

  #repetition(time: number, state: 'jump' | 'squat'): void {
    this.report.count(time, state === 'jump' ? 'jumps' : 'squats', 1);
    this.#state = state;
    this.#stateUntil = time + REPETITION_HOLD + (state === 'squat' ? 1 : 0);
  }
}
