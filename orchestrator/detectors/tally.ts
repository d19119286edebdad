/** Two witnesses of one repetition report it at most this many seconds apart. */
const LONGEST_DELAY = 6;

interface Counted {
  readonly time: number;
  readonly witnesses: object[];
}

/** Counts a movement once, however many see it, and goes on counting when one of them drops out. */
export class Tally {
  readonly #recent = new Map<string, Counted[]>();

  /** Pairs a witness's `add` repetitions with those that only others have reported; gives how many are left. */
  add(witness: object, counter: string, add: number, time: number): number {
    const recent = (this.#recent.get(counter) ?? []).filter((c) => time - c.time <= LONGEST_DELAY);
    this.#recent.set(counter, recent);
    const known = recent.filter(({ witnesses }) => !witnesses.includes(witness)).slice(0, add);
    for (const { witnesses } of known) witnesses.push(witness);
    for (let n = known.length; n < add; n++) recent.push({ time, witnesses: [witness] });
    return add - known.length;
  }
}
