import { LowPass } from '../../maths/butterworth.js';
import { clamp } from '../../maths/statistics.js';
import { History } from './history.js';
import { Rhythm } from './rhythm.js';
import { across, change, cross, lengthOf, logSize, meanVector, norm, unit } from './vector.js';

/** Rows a second. Every device can give this much, so the models cannot tell devices apart by more. */
export const MOVEMENT_RATE = 25;
/** In rows: the latest moment, a stride or two, and a slow squat. */
const WINDOWS = [24, 48, 112];
const LONGEST = WINDOWS[WINDOWS.length - 1];
/** Rows between two judgements, and before the first. */
export const HOP = 8;
const FIRST = 32;
/** The cut-offs that part the magnitude into bands, in Hz. */
const BAND_EDGES = [0.8, 1.6, 3.2];
const SLOW_CUTOFF = 1;

enum Column {
  Magnitude = 3,
  Jerk,
  Slow,
  Bands = Slow + 3,
}

const [vertical, forward, sideways, slowForward, slowSideways] = Array.from(
  { length: 5 },
  () => new Float64Array(LONGEST),
);

/** The last few seconds of one accelerometer, described in terms that no turn of the sensor changes. */
export class Movement {
  readonly history = new History(Column.Bands + BAND_EDGES.length, LONGEST);
  readonly rhythm = new Rhythm(LONGEST);
  readonly #slow = [0, 1, 2].map(() => new LowPass(SLOW_CUTOFF, MOVEMENT_RATE));
  readonly #bands = BAND_EDGES.map((edge) => new LowPass(edge, MOVEMENT_RATE));
  #rows = 0;

  get magnitude(): Float64Array {
    return this.history.columns[Column.Magnitude];
  }

  /** True when it is time to `describe`. */
  add(x: number, y: number, z: number): boolean {
    const { columns } = this.history;
    const at = this.history.append();
    const magnitude = norm(x, y, z);
    columns[0][at] = x;
    columns[1][at] = y;
    columns[2][at] = z;
    columns[Column.Magnitude][at] = magnitude;
    columns[Column.Jerk][at] = at > 0 ? change(columns, at, at - 1) : 0;
    for (let c = 0; c < 3; c++) columns[Column.Slow + c][at] = this.#slow[c].next(columns[c][at]);
    // Without gravity, so that the filters start at rest whatever the first sample is.
    const swing = at > 0 ? magnitude - 1 : 0;
    for (let b = 0; b < BAND_EDGES.length; b++) {
      columns[Column.Bands + b][at] = this.#bands[b].next(swing);
    }
    return ++this.#rows >= FIRST && this.#rows % HOP === 0;
  }

  describe(): number[] {
    const { start, end } = this.history;
    const features = [(end - start) / LONGEST];
    for (const rows of WINDOWS) {
      const from = Math.max(start, end - rows);
      this.#describeMagnitude(from, end, features);
      this.#describeDirections(from, end, features);
    }
    // The longest window came last, so the scratch columns hold it.
    this.rhythm.measure(this.magnitude.subarray(start, end), vertical, forward, sideways);
    this.rhythm.describe(features);
    return features;
  }

  #describeMagnitude(start: number, end: number, features: number[]): void {
    const { columns } = this.history;
    const magnitude = this.magnitude;
    const jerks = columns[Column.Jerk];
    const [low, middle, high] = columns.slice(Column.Bands);
    const count = end - start;
    let [sum, lowSum] = [0, 0];
    for (let i = start; i < end; i++) {
      sum += magnitude[i];
      lowSum += low[i];
    }
    const [centre, lowCentre] = [sum / count, lowSum / count];
    let [squares, cubes, distance, least, most, weightless, jerk, slope] = [0, 0, 0, 9, 0, 0, 0, 0];
    let [band0, band1, band2, band3] = [0, 0, 0, 0];
    for (let i = start; i < end; i++) {
      const value = magnitude[i];
      const off = value - centre;
      squares += off * off;
      cubes += off * off * off;
      distance += Math.abs(off);
      if (value < least) least = value;
      if (value > most) most = value;
      if (value < 0.7) weightless += Math.min(1, (0.7 - value) / 0.4);
      jerk += jerks[i];
      if (i > start) slope += Math.abs(value - magnitude[i - 1]);
      band0 += (low[i] - lowCentre) ** 2;
      band1 += (middle[i] - low[i]) ** 2;
      band2 += (high[i] - middle[i]) ** 2;
      band3 += (value - 1 - high[i]) ** 2;
    }
    const deviation = Math.sqrt(squares / count);
    const scale = deviation + 0.01;
    features.push(
      Math.min(centre, 2),
      logSize(deviation),
      distance / count / scale,
      clamp(cubes / count / scale ** 3, -3, 3),
      least,
      logSize(most - centre),
      logSize(centre - least),
      weightless / count,
      logSize(jerk / count),
      slope / count / scale,
      Math.sqrt(band0 / count) / scale,
      Math.sqrt(band1 / count) / scale,
      Math.sqrt(band2 / count) / scale,
      Math.sqrt(band3 / count) / scale,
    );
  }

  /** Along gravity and across it. Which way is forward is unknown, so only sums over both count. */
  #describeDirections(start: number, end: number, features: number[]): void {
    const { columns } = this.history;
    const [x, y, z] = columns;
    const slow = columns.slice(Column.Slow);
    const [slowX, slowY, slowZ] = slow;
    const low = columns[Column.Bands];
    const gravity = meanVector(columns, start, end);
    const slowCentre = meanVector(slow, start, end);
    const weight = lengthOf(gravity);
    const up = unit(gravity);
    const a = across(up);
    const b = cross(up, a);
    const count = end - start;
    let [vv, ff, ss, fs, vf, vs, leadF, leadS, circling] = [0, 0, 0, 0, 0, 0, 0, 0, 0];
    let [vSlope, hSlope, slowFF, slowSS, slowFS, lowF, lowS] = [0, 0, 0, 0, 0, 0, 0];
    let [turning, lowLeadF, lowLeadS, skewF, skewS] = [0, 0, 0, 0, 0];
    for (let n = 0, i = start; i < end; n++, i++) {
      const v = (vertical[n] = x[i] * up[0] + y[i] * up[1] + z[i] * up[2] - weight);
      const f = (forward[n] = x[i] * a[0] + y[i] * a[1] + z[i] * a[2]);
      const s = (sideways[n] = x[i] * b[0] + y[i] * b[1] + z[i] * b[2]);
      const dx = slowX[i] - slowCentre[0];
      const dy = slowY[i] - slowCentre[1];
      const dz = slowZ[i] - slowCentre[2];
      const sf = (slowForward[n] = dx * a[0] + dy * a[1] + dz * a[2]);
      const sw = (slowSideways[n] = dx * b[0] + dy * b[1] + dz * b[2]);
      vv += v * v;
      ff += f * f;
      ss += s * s;
      fs += f * s;
      vf += v * f;
      vs += v * s;
      skewF += v * v * f;
      skewS += v * v * s;
      slowFF += sf * sf;
      slowSS += sw * sw;
      slowFS += sf * sw;
      lowF += low[i] * sf;
      lowS += low[i] * sw;
      if (n === 0) continue;
      const dv = v - vertical[n - 1];
      const df = f - forward[n - 1];
      const ds = s - sideways[n - 1];
      vSlope += dv * dv;
      hSlope += df * df + ds * ds;
      leadF += v * df;
      leadS += v * ds;
      circling += f * ds - s * df;
      const turnF = sf - slowForward[n - 1];
      const turnS = sw - slowSideways[n - 1];
      turning += Math.sqrt(turnF * turnF + turnS * turnS);
      lowLeadF += low[i] * turnF;
      lowLeadS += low[i] * turnS;
    }
    const size = (squares: number): number => Math.sqrt(Math.max(0, squares) / count);
    const [v, h, slowH] = [size(vv) + 0.01, size(ff + ss) + 0.01, size(slowFF + slowSS) + 0.01];
    const hRate = size(hSlope) + 0.01;
    const [wide, narrow] = principalSquares(ff, ss, fs);
    const [slowWide, slowNarrow] = principalSquares(slowFF, slowSS, slowFS);
    features.push(
      Math.min(weight, 2),
      Math.log(v),
      logSize(size(wide)),
      logSize(size(narrow)),
      h / (v + h),
      size(vSlope) / v,
      hRate / h,
      logSize(size(slowWide)),
      logSize(size(slowNarrow)),
      logSize((turning / count) * 5),
      norm(vf, vs, 0) / count / (v * h),
      norm(leadF, leadS, 0) / count / (v * hRate),
      Math.abs(circling) / count / (h * hRate),
      Math.min(2, (vf * leadF + vs * leadS) / count ** 2 / (v * v * h * hRate)),
      clamp((vf * skewF + vs * skewS) / count ** 2 / (v ** 3 * h * h), -2, 2),
      norm(lowF, lowS, 0) / count / (v * slowH),
      (5 * norm(lowLeadF, lowLeadS, 0)) / count / (v * slowH),
    );
  }
}

/** The eigenvalues of a symmetric 2 × 2 matrix, the larger first. */
function principalSquares(aa: number, bb: number, ab: number): [number, number] {
  const half = norm((aa - bb) / 2, ab, 0);
  return [(aa + bb) / 2 + half, (aa + bb) / 2 - half];
}
