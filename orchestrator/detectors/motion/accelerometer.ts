import type { Block, Stream } from '../../core/block.js';
import type { Triad } from '../../core/channel.js';
import { Resampler } from '../../maths/resample.js';
import { clamp } from '../../maths/statistics.js';
import { AccelerometerHealth } from './health.js';
import { IMPACT_RATE } from './impacts.js';
import type { MotionModels } from './models.js';
import { ScaleGuess } from './scale-guess.js';
import { type Report, Tracker } from './tracker.js';

export type SensorReport =
  | Report
  | { readonly type: 'problem'; readonly time: number; readonly problem: string | undefined }
  /** Its readings are not in g, and are used on a guess. */
  | { readonly type: 'guess'; readonly time: number };

/** Seconds without a sample that are bridged. */
const LONGEST_GAP = 1;
/** Seconds of missing values after which it is left out. */
const LONGEST_MISSING = 2;
const LEAST_RATE = 8;
/** A reading past this, in any unit, is damage; it would ring in the filters for minutes. */
const LARGEST_READING = 1e9;
const LARGEST_G = 32;

/** One three-axis accelerometer: brought to one rate and to g, checked, and followed while it is sound. */
export class Accelerometer {
  readonly channels: readonly string[];
  readonly #resampler: Resampler;
  readonly #health = new AccelerometerHealth();
  readonly #guess: ScaleGuess | undefined;
  #guessTold = false;
  #tracker: Tracker | undefined;
  #problem: string | undefined;
  #missingSince: number | undefined;
  #time = 0;

  constructor(
    readonly stream: Stream,
    readonly triad: Triad,
    private readonly models: MotionModels,
    private readonly report: (report: SensorReport) => void,
  ) {
    this.channels = triad.columns.map((column) => stream.channels[column].name);
    this.#guess = triad.unit === 'g' ? undefined : new ScaleGuess(triad.unit);
    this.#resampler = new Resampler(
      IMPACT_RATE,
      [0, 1, 2],
      (row, time, fresh) => this.#take(row, time, fresh),
      LONGEST_GAP,
    );
  }

  push({ times, values }: Block): void {
    if (this.stream.rate < LEAST_RATE) {
      return this.#setProblem(`it gives under ${LEAST_RATE} samples a second`, times[0]);
    }
    const axes = this.triad.columns.map((column) => values[column]);
    const [x, y, z] = axes;
    let from = 0;
    for (let i = 0; i < times.length; i++) {
      if (Math.abs(x[i]) + Math.abs(y[i]) + Math.abs(z[i]) < LARGEST_READING) {
        this.#missingSince = undefined;
        continue;
      }
      this.#resample(times, axes, from, i);
      from = i + 1;
      this.#missingSince ??= times[i];
      if (times[i] - this.#missingSince >= LONGEST_MISSING) {
        this.#endStretch();
        this.#setProblem('its values are missing', times[i]);
      }
    }
    if (from === 0) this.#resampler.push(times, axes);
    else this.#resample(times, axes, from, times.length);
  }

  end(): void {
    this.#health.end();
    if (this.#health.problem !== undefined) this.#setProblem(this.#health.problem, this.#time);
    this.#endStretch();
  }

  #resample(times: Float64Array, axes: Float64Array[], start: number, end: number): void {
    if (end === start) return;
    const part = axes.map((axis) => axis.subarray(start, end));
    this.#resampler.push(times.subarray(start, end), part);
  }

  #take(raw: Float64Array, time: number, fresh: boolean): void {
    if (fresh) this.#endStretch();
    this.#time = time;
    const row = this.#guess ? this.#guess.convert(raw, this.#problem !== undefined) : raw;
    if (!row) return;
    this.#health.add(row);
    this.#setProblem(this.#health.problem, time);
    if (this.#problem !== undefined) return;
    this.#tracker ??= new Tracker(this.models, (report) => this.#relay(report));
    this.#tracker.add(limited(row[0]), limited(row[1]), limited(row[2]), time);
  }

  #relay(report: Report): void {
    if (this.#guess && !this.#guessTold) this.report({ type: 'guess', time: report.time });
    this.#guessTold = true;
    this.report(report);
  }

  #endStretch(): void {
    this.#tracker?.end();
    this.#tracker = undefined;
  }

  #setProblem(problem: string | undefined, time: number): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    this.#tracker = undefined;
    this.report({ type: 'problem', time, problem });
  }
}

const limited = (g: number): number => clamp(g, -LARGEST_G, LARGEST_G);
