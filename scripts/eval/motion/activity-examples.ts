import { FlightFinder } from '../../../orchestrator/detectors/motion/jumps.js';
import { Activity } from '../../../orchestrator/detectors/motion/models.js';
import { Movement, MOVEMENT_RATE } from '../../../orchestrator/detectors/motion/movement.js';
import { meanVector, norm, spread } from '../../../orchestrator/detectors/motion/vector.js';
import { lowPassBothWays } from '../../../orchestrator/maths/butterworth.js';
import type { Random } from '../../../orchestrator/maths/random.js';
import { Resampler } from '../../../orchestrator/maths/resample.js';
import { deviation } from '../../../orchestrator/maths/statistics.js';
import type { Example } from './fit.js';
import type { Clip } from './recordings.js';
import { splice } from './splice.js';
import {
  anyDirectionAcross,
  durationOf,
  intensified,
  onAnyDevice,
  rateOf,
  sampled,
  type Trace,
  turned,
} from './transforms.js';

/** Pieces are cut, altered and joined at this rate. */
export const WORKING_RATE = 100;
/** Seconds after a change for which the old label holds, and from which the new one does. */
const LINGERS = 0.6;
const settlingTime = (from: Activity | undefined, to: Activity): number =>
  to === Activity.Squat ? 2.2 : from === Activity.Squat ? 1.6 : 1.3;

const is = (pattern: RegExp) => (clip: Clip) =>
  pattern.test(`${clip.set} ${clip.activity} ${clip.place}`);

/** What is drawn on, with its share of the examples. Patterns match "set activity place". */
const SOURCES: readonly (readonly [Activity, number, (clip: Clip) => boolean])[] = [
  [Activity.Idle, 6, is(/^states (sit|stand) pocket/)],
  [Activity.Idle, 7, is(/^activities (sit|stand|lie-|elevator-stand)/)],
  [Activity.Walk, 5, is(/^states walk pocket/)],
  [Activity.Walk, 6, is(/^falls D0[12]/)],
  [Activity.Walk, 7, is(/^activities (walk|treadmill)/)],
  [Activity.Walk, 2, is(/^activities stairs/)],
  [Activity.Walk, 4, is(/^steps/)],
  [Activity.Run, 4, is(/^states jog pocket/)],
  [Activity.Run, 6, is(/^falls D0[34]/)],
  [Activity.Run, 3, is(/^activities run/)],
  [Activity.Jump, 5, is(/^states hop/)],
  [Activity.Jump, 6, is(/^activities jump/)],
  [Activity.Jump, 3, is(/^falls D19/)],
  [Activity.Squat, 18, is(/^states (back-)?squat/)],
  [Activity.Other, 10, is(/^states (arm-curl|lateral-raise)/)],
  [Activity.Other, 5, is(/^activities basketball/)],
  [Activity.Other, 4, is(/^activities row/)],
  [Activity.Other, 3, is(/^activities (cycle.*leg|cross-trainer|stepper.*leg)/)],
  [Activity.Other, 4, is(/^falls D(0[7-9]|1[0-46])/)],
];
/** The share of made-up shaking, which stands for all that no set holds. */
const SHAKING = 3;

interface Piece extends Trace {
  /** Undefined where it is unclear. */
  labelAt(time: number): Activity | undefined;
}

/** Windows of runs that are spliced from altered pieces of `clips`, so that changes are learnt too. */
export function activityExamples(clips: readonly Clip[], count: number, random: Random): Example[] {
  const makers = SOURCES.flatMap(([activity, share, matches]) => {
    const pool = clips.filter(matches);
    const make = (): Piece => cut(pool[random.below(pool.length)], activity, random);
    return pool.length > 0 ? Array<() => Piece>(share).fill(make) : [];
  }).concat(Array<() => Piece>(SHAKING).fill(() => shaking(random)));

  const examples: Example[] = [];
  while (examples.length < count) {
    const pieces = [0, 1, 2].map(() => makers[random.below(makers.length)]());
    const run = splice(pieces);
    const labelAt = (time: number): Activity | undefined => {
      const at = run.starts.findLastIndex((start) => start <= time);
      const age = time - run.starts[at];
      const label = pieces[at].labelAt(age);
      if (at === 0 || label === undefined) return label;
      const before = pieces[at - 1].labelAt(durationOf(pieces[at - 1]));
      if (age < LINGERS) return before;
      return age >= settlingTime(before, label) ? label : undefined;
    };
    const movement = new Movement();
    const { times, axes } = onAnyDevice(run, random);
    new Resampler(MOVEMENT_RATE, [0, 1, 2], (row, time) => {
      if (!movement.add(row[0], row[1], row[2]) || random.next() > 0.4) return;
      const label = labelAt(time);
      if (label !== undefined)
        examples.push({ features: Float32Array.from(movement.describe()), label });
    }).push(times, axes);
  }
  return examples;
}

function cut(clip: Clip, activity: Activity, random: Random): Piece {
  const speed = Math.exp(random.between(-1, 1) * (activity === Activity.Squat ? 0.25 : 0.14));
  // The phone is being put away, or taken out, at the ends of these walks.
  const [first, last] = clip.set === 'steps' ? [10, durationOf(clip) - 22] : [0, durationOf(clip)];
  const length = Math.min(last - first, random.between(5, 11) * speed);
  const start = random.between(first, last - length);
  const part = sampled(clip, { rate: WORKING_RATE, start, end: start + length, speed });
  let trace = intensified(part, Math.exp(random.between(-0.2, 0.2)));
  const labelAt = labeller(clip, trace, activity);
  if (activity === Activity.Squat && clip.activity.startsWith('back') && random.next() < 0.4) {
    trace = leaning(trace, random);
  }
  return { ...trace, labelAt };
}

/** Sets label a whole trial, though the wearer may stand still for much of it. */
function labeller(clip: Clip, trace: Trace, activity: Activity): Piece['labelAt'] {
  const stir = (time: number, seconds: number): number => {
    const end = Math.min(trace.times.length, Math.max(10, Math.round(time * WORKING_RATE)));
    return spread(trace.axes, Math.max(0, end - seconds * WORKING_RATE), end);
  };
  if (activity === Activity.Idle) return (time) => (stir(time, 2) < 0.12 ? activity : undefined);
  const atRest = (time: number): Activity | undefined =>
    stir(time, 2) < 0.03 ? Activity.Idle : undefined;
  if (clip.activity === 'D19') {
    const flights = new FlightFinder();
    const [x, y, z] = trace.axes;
    const landings = trace.times.filter((time, i) => flights.add(norm(x[i], y[i], z[i]), time));
    return (time) =>
      landings.some((at) => time > at && time < at + 1.8) ? activity : atRest(time);
  }
  const least =
    activity === Activity.Jump
      ? 0.3
      : clip.set === 'falls' && activity === Activity.Other
        ? 0.1
        : 0.04;
  return (time) => (stir(time, 2) > least ? activity : atRest(time));
}

/** Every squat in the sets is from a wrist. A trunk also leans as it goes down. */
function leaning(trace: Trace, random: Random): Trace {
  const [x, y, z] = trace.axes;
  const magnitude = x.map((_, i) => norm(x[i], y[i], z[i]));
  // The push is hardest at the bottom, so the slow part of the magnitude follows the depth.
  const depth = lowPassBothWays(
    magnitude.map((value, i) => (i === 0 || i === x.length - 1 ? 0 : value - 1)),
    0.5,
    rateOf(trace),
  );
  const gain = random.between(0.05, 0.3) / (deviation(depth) + 0.01);
  const axis = anyDirectionAcross(meanVector(trace.axes, 0, x.length), random);
  return turned(trace, axis, (_, row) => gain * depth[row]);
}

/** Movement with no pattern: noise of some band and strength on each axis. */
function shaking(random: Random): Piece {
  const times = Float64Array.from({ length: 8 * WORKING_RATE }, (_, i) => i / WORKING_RATE);
  const cutoff = 0.7 * 20 ** random.next();
  const strength = 0.15 * 6 ** random.next();
  const axes = [0, 0, 1].map((gravity) => {
    const noise = Float64Array.from({ length: 3 * times.length }, () => random.normal());
    const band = lowPassBothWays(noise, cutoff, WORKING_RATE).subarray(
      times.length,
      2 * times.length,
    );
    const gain = (strength * random.between(0.5, 1.2)) / deviation(band);
    return band.map((value) => gravity + gain * value);
  });
  return { times, axes, labelAt: () => Activity.Other };
}
