import type { Input } from './garment.js';
import { MISSING_AFTER, PROBLEMS, STUCK_AFTER } from './sensor-check.js';
import type { Ticker } from './ticker.js';

/** A whole foot's load under which it bears nothing: in newtons, or counts. */
export const LEAST_LOAD = 60;
/** Seconds for which a missing value is taken to be the one before. */
const BRIDGE = 0.3;

interface Cell extends Input {
  value: number;
  missingFor: number;
  constantFor: number;
  /** The foot's lowest and highest load while this cell has not changed. */
  lightest: number;
  heaviest: number;
  problem: string | undefined;
}

/** Adds up the cells under one foot. A cell that rests at 0 is not dead: it is not stood on. */
export class Insole {
  /** Goes up when a cell is left out or taken back, since loads before and after do not compare. */
  version = 0;
  readonly #cells: readonly Cell[];
  #sum = 0;
  #ticks = 0;

  constructor(
    inputs: readonly Input[],
    private readonly ticker: Ticker,
  ) {
    this.#cells = inputs.map((input) => ({
      ...input,
      value: 0,
      missingFor: BRIDGE,
      constantFor: 0,
      lightest: Infinity,
      heaviest: -Infinity,
      problem: undefined,
    }));
  }

  tick(time: number): void {
    const { mean, low, high, period } = this.ticker;
    let load = 0;
    let present = false;
    for (const cell of this.#cells) {
      const value = mean[cell.column];
      if (Number.isNaN(value)) cell.missingFor += period;
      else {
        const constant = value === cell.value && low[cell.column] === high[cell.column];
        cell.constantFor = constant ? cell.constantFor + period : 0;
        cell.value = value;
        cell.missingFor = 0;
      }
      if (cell.missingFor >= BRIDGE || cell.problem !== undefined) continue;
      load += cell.value;
      present = true;
    }
    for (const cell of this.#cells) this.#check(cell, load, time);
    if (!present) return;
    this.#sum += load;
    this.#ticks++;
  }

  /** The mean load since the last call, or NaN. */
  take(): number {
    const load = this.#sum / this.#ticks;
    this.#sum = this.#ticks = 0;
    return load;
  }

  #check(cell: Cell, load: number, time: number): void {
    const changed = cell.constantFor === 0;
    cell.lightest = changed ? load : Math.min(cell.lightest, load);
    cell.heaviest = changed ? load : Math.max(cell.heaviest, load);
    // It holds a load, to the last digit, while the cells around it take and lose the wearer's weight.
    const stuck =
      cell.constantFor >= STUCK_AFTER &&
      cell.value > LEAST_LOAD &&
      cell.heaviest - cell.lightest > Math.max(LEAST_LOAD, 0.5 * (cell.heaviest - cell.value));
    const missing = cell.missingFor >= MISSING_AFTER + BRIDGE;
    const problem = missing ? PROBLEMS.missing : stuck ? PROBLEMS.stuck : undefined;
    if (problem === cell.problem) return;
    cell.problem = problem;
    this.version++;
    cell.tell(time, problem);
  }
}
