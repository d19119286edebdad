import { allocateColumns } from '../../core/block.js';

/** Samples are averaged in groups, down to no less than this rate. */
const ENOUGH_RATE = 200;
/** A sample that comes more seconds than this after the last stands alone. */
const LONGEST_PAUSE = 0.01;
/** A reading past this, in any unit, is damage. */
const LARGEST_READING = 1e9;
/** Seconds of missing values after which `onMissing` is called. */
const LONGEST_MISSING = 2;
const BATCH = 256;

/** The one pass over every sample of an accelerometer: it drops missing ones and thins the rest. */
export class Thinner {
  readonly #groupSize: number;
  readonly #times = new Float64Array(BATCH);
  readonly #lastTimes = new Float64Array(BATCH);
  #asked = 0;
  readonly #axes = allocateColumns(3, BATCH);
  /** The open group: the time of its latest sample, then the sums of time, x, y and z. */
  readonly #group = new Float64Array(5);
  #members = 0;
  #missingSince = NaN;

  constructor(
    rate: number,
    private readonly onRows: (times: Float64Array, axes: readonly Float64Array[]) => void,
    private readonly onMissing: (time: number) => void,
  ) {
    this.#groupSize = Math.max(1, Math.floor(rate / ENOUGH_RATE));
  }

  push(times: Float64Array, x: Float64Array, y: Float64Array, z: Float64Array): void {
    const group = this.#group;
    const size = this.#groupSize;
    let members = this.#members;
    let missingSince = this.#missingSince;
    let latest = group[0],
      sumT = group[1],
      sumX = group[2],
      sumY = group[3],
      sumZ = group[4];
    let rows = 0;
    for (let i = 0; i < times.length; i++) {
      const time = times[i];
      if (!(Math.abs(x[i] + y[i] + z[i]) < LARGEST_READING)) {
        if (Number.isNaN(missingSince)) missingSince = time;
        if (time - missingSince < LONGEST_MISSING) continue;
        rows = this.#flush(rows);
        this.onMissing(time);
        continue;
      }
      missingSince = NaN;
      const apart = time - latest > LONGEST_PAUSE;
      latest = time;
      if (apart) members = sumT = sumX = sumY = sumZ = 0;
      sumT += time;
      sumX += x[i];
      sumY += y[i];
      sumZ += z[i];
      if (++members < size && !apart) continue;
      this.#times[rows] = sumT / members;
      this.#lastTimes[rows] = time;
      this.#axes[0][rows] = sumX / members;
      this.#axes[1][rows] = sumY / members;
      this.#axes[2][rows] = sumZ / members;
      members = sumT = sumX = sumY = sumZ = 0;
      if (++rows === BATCH) rows = this.#flush(rows);
    }
    this.#flush(rows);
    group.set([latest, sumT, sumX, sumY, sumZ]);
    this.#members = members;
    this.#missingSince = missingSince;
  }

  /** During `onRows`, for rising times: that of the sample with which the rows reached `time`. */
  reached(time: number): number {
    while (this.#times[this.#asked] < time) this.#asked++;
    return this.#lastTimes[this.#asked];
  }

  #flush(rows: number): 0 {
    this.#asked = 0;
    if (rows > 0) this.onRows(this.#times.subarray(0, rows), this.#axes);
    return 0;
  }
}
