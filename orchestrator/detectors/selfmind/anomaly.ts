import { dropEsdOutliers, dropFarFromSlidingMean } from './outliers.js';
import { largestChanges, movingAverage, samplesFor } from './series.js';

/** Samples, as everywhere in this folder, at 2000 Hz. */
export const ANOMALY_WINDOW = 1000;
export const SMOOTHING = 200;
const SLIDING_WINDOW = 100;
/** Standard deviations. Of normal noise this takes 7 %, the published 70 in 1000. */
const SLIDING_LIMIT = 1.8;
const ESD_WINDOW = 15;
const DROP_SCALE = 0.3;
const AMPERES_PER_COUNT = 3.3 / 4096 / 800_000;

/** One sensor's score, from its last `ANOMALY_WINDOW` in counts. */
export function anomalyScore(counts: Float64Array, rate: number): number {
  const currents = counts.slice();
  for (let i = 0; i < currents.length; i++) currents[i] *= AMPERES_PER_COUNT;
  const near = dropFarFromSlidingMean(currents, samplesFor(SLIDING_WINDOW, rate), SLIDING_LIMIT);
  const clean = dropEsdOutliers(near, samplesFor(ESD_WINDOW, rate));
  const span = samplesFor(SMOOTHING, rate);
  const { drop } = largestChanges(movingAverage(clean, span), span);
  return 1 - Math.exp(-drop / DROP_SCALE);
}

/** Weights 1/2, 1/4, … from the highest score down, with what is left shared equally. */
export function fuse(scores: readonly number[]): number {
  const { length } = scores;
  if (length === 2) return (scores[0] + scores[1]) / 2;
  const leftOver = 2 ** -length / length;
  return [...scores]
    .sort((a, b) => b - a)
    .reduce((sum, score, rank) => sum + score * (2 ** -(rank + 1) + leftOver), 0);
}
