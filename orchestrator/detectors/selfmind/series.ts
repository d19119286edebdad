/** The method gives its lengths in samples at this rate. */
const PUBLISHED_RATE = 2000;

/** The samples at `rate` that last as long as `count` did in the published method. */
export function samplesFor(count: number, rate: number): number {
  return Math.max(1, Math.round((count * rate) / PUBLISHED_RATE));
}

/** Of whole windows only, so the result is `window - 1` shorter. */
export function movingAverage(values: Float64Array, window: number): Float64Array {
  const means = new Float64Array(Math.max(0, values.length - window + 1));
  let sum = 0;
  for (let i = 0; i < values.length; i++) {
    sum += values[i];
    if (i < window - 1) continue;
    means[i - window + 1] = sum / window;
    sum -= values[i - window + 1];
  }
  return means;
}

/** The largest fall and the largest rise over `lag` values, each as a share of the earlier value. */
export function largestChanges(values: Float64Array, lag: number): { drop: number; rise: number } {
  let [drop, rise] = [0, 0];
  for (let i = lag; i < values.length; i++) {
    const change = values[i] / values[i - lag] - 1;
    if (change > rise) rise = change;
    if (-change > drop) drop = -change;
  }
  return { drop, rise };
}
