export interface GateRules {
  /** A repetition counts if its activity is recognised between these many seconds after it. */
  readonly earliest: number;
  readonly latest: number;
  /** It must also be one of `leastRun` in a row, none more than `longestPause` seconds apart. */
  readonly leastRun?: number;
  readonly longestPause?: number;
}

/** The chance at which an activity is recognised, and at which one that just was still is. */
const RECOGNISED = 0.6;
const STILL_RECOGNISED = 0.3;
const JUST_NOW = 2;

/** Holds possible repetitions until the activity is known, so that the first ones count too. */
export class Gate {
  #waiting: number[] = [];
  #run = 0;
  #offeredAt = -Infinity;
  #recognisedAt = -Infinity;

  constructor(private readonly rules: GateRules) {}

  offer(time: number): void {
    if (time - this.#offeredAt > (this.rules.longestPause ?? Infinity)) {
      this.#run = 0;
      this.#waiting = [];
    }
    this.#run++;
    this.#offeredAt = time;
    this.#waiting.push(time);
  }

  /** What came before `time` was something else. */
  dismiss(time: number): void {
    this.#waiting = this.#waiting.filter((offered) => offered >= time);
  }

  /** How many repetitions now count. If this is the `last` word, none waits for a later one. */
  release(time: number, chance: number, last: boolean): number {
    const { earliest, latest, leastRun = 1 } = this.rules;
    const recognised =
      chance >= (time - this.#recognisedAt <= JUST_NOW ? STILL_RECOGNISED : RECOGNISED);
    if (recognised) this.#recognisedAt = time;
    this.dismiss(time - latest);
    if (this.#run < leastRun) return 0;
    const waited = this.#waiting.length;
    this.dismiss(last && recognised ? Infinity : this.#recognisedAt - earliest);
    return waited - this.#waiting.length;
  }
}
