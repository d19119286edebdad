import {
  type Impact,
  IMPACT_RATE,
  Impacts,
} from '../../../orchestrator/detectors/motion/impacts.js';
import { meanVector, norm, spread } from '../../../orchestrator/detectors/motion/vector.js';
import { lowPassBothWays } from '../../../orchestrator/maths/butterworth.js';
import type { Random } from '../../../orchestrator/maths/random.js';
import { Resampler } from '../../../orchestrator/maths/resample.js';
import { argMax } from '../../../orchestrator/learning/trees/index.js';
import { WORKING_RATE } from './activity-examples.js';
import type { Example } from './fit.js';
import type { Clip } from './recordings.js';
import { splice } from './splice.js';
import {
  anyDirectionAcross,
  durationOf,
  intensified,
  mapValues,
  onAnyDevice,
  ramp,
  rateOf,
  sampled,
  type Trace,
  turned,
} from './transforms.js';

/** How often each kind of trial is used, each time altered anew. */
const COPIES = { fall: 40, posture: 24, sitting: 30, other: 3 };
const SITS_DOWN = /^D(0[7-9]|10)$/;
const CHANGES_POSTURE = /^D1[1-9]$/;
const DEGREES = Math.PI / 180;

const magnitudeOf = ({ axes: [x, y, z] }: Trace): Float64Array =>
  x.map((_, i) => norm(x[i], y[i], z[i]));

/** The time of the highest magnitude after which the wearer is down. */
export function impactTime(trace: Trace): number {
  const rate = rateOf(trace);
  const magnitude = magnitudeOf(trace);
  const rows = magnitude.length;
  const [upright, down] = [
    meanVector(trace.axes, 0, Math.round(rate)),
    meanVector(trace.axes, rows - Math.round(rate), rows),
  ];
  const slow = trace.axes.map((values) => lowPassBothWays(values, 0.7, rate));
  const progress = magnitude.map((_, i) =>
    slow.reduce((sum, values, c) => sum + values[i] * (down[c] - upright[c]), 0),
  );
  const lag = Math.round(rate);
  // Running gives harder blows than some falls; only a fall turns the body as well.
  const weighted = magnitude.map(
    (value, i) =>
      value *
      (0.1 +
        Math.max(0, progress[Math.min(rows - 1, i + lag)] - progress[Math.max(0, i - 2 * lag)])),
  );
  return trace.times[argMax(weighted)];
}

export function fallExamples(clips: readonly Clip[], random: Random): Example[] {
  const examples: Example[] = [];
  const pick = (pool: readonly Clip[]): Clip => pool[random.below(pool.length)];
  const still = clips.filter(({ label }) => label === 'idle');
  const restless = clips.filter(({ activity }) => /^(row|basketball|cycle)/.test(activity));
  const add = (trace: Trace, impactAt?: number): void => {
    const found = impactsOf(onAnyDevice(trace, random));
    // Of the blows of one fall only the nearest is an example; the others are neither.
    const miss = ({ time }: { time: number }): number => Math.abs(time - (impactAt ?? Infinity));
    const chosen =
      impactAt === undefined
        ? found
        : found
            .filter((one) => miss(one) < 0.7)
            .sort((a, b) => miss(a) - miss(b))
            .slice(0, 1);
    const label = impactAt === undefined ? 0 : 1;
    for (const { features } of chosen)
      examples.push({ features: Float32Array.from(features), label });
  };

  for (const clip of clips) {
    const times = (copies: number, make: () => void): void => {
      for (let n = 0; n < copies; n++) make();
    };
    if (clip.label === 'fall') {
      const at = impactTime(clip);
      times(COPIES.fall, () => {
        const [trace, impactAt] = around(clip, at, random);
        const landed = tilted(
          trace,
          impactAt - 0.6,
          impactAt + 0.2,
          random.between(0, 30) * DEGREES,
          random,
        );
        add(
          random.next() < 0.3 ? struggling(landed, impactAt, pick(restless), random) : landed,
          impactAt,
        );
      });
    } else if (SITS_DOWN.test(clip.activity)) {
      times(COPIES.sitting, () =>
        add(ending(onTheThigh(altered(clip, 0, durationOf(clip), random), random), random)),
      );
    } else if (CHANGES_POSTURE.test(clip.activity)) {
      times(COPIES.posture, () => {
        const [trace, at] = around(clip, anyPeak(clip, random), random);
        add(tilted(trace, at - 0.6, at + 0.2, random.between(0, 30) * DEGREES, random));
      });
    } else if (clip.label !== 'idle') {
      times(clip.set === 'steps' ? 10 * COPIES.other : COPIES.other, () => {
        const start = Math.max(0, random.between(-5, durationOf(clip) - 6));
        const trace = altered(clip, start, start + random.between(3, 8), random);
        add(random.next() < 0.5 ? trace : stopping(trace, pick(still), random));
      });
    }
  }
  return examples;
}

function impactsOf({ times, axes }: Trace): (Impact & { time: number })[] {
  const impacts = new Impacts();
  const found: (Impact & { time: number })[] = [];
  let now = 0;
  const keep = (impact: Impact | undefined): void => {
    if (impact) found.push({ ...impact, time: now - impact.age });
  };
  new Resampler(IMPACT_RATE, [0, 1, 2], (row, time) => {
    now = time;
    keep(impacts.add(row[0], row[1], row[2]));
  }).push(times, axes);
  impacts.pending().forEach(keep);
  return found;
}

function altered(
  clip: Clip,
  start: number,
  end: number,
  random: Random,
): Trace & { speed: number } {
  const speed = Math.exp(random.between(-0.15, 0.15));
  const part = sampled(clip, {
    rate: WORKING_RATE,
    start,
    end: Math.min(end, durationOf(clip)),
    speed,
  });
  return { ...intensified(part, Math.exp(random.between(-0.25, 0.2))), speed };
}

/** The seconds around `time`, which now and then begin late or end early; and where `time` is in them. */
function around(clip: Clip, time: number, random: Random): [Trace, number] {
  const start = Math.max(0, time - (random.next() < 0.2 ? random.between(0.8, 3) : 4));
  const trace = altered(
    clip,
    start,
    time + (random.next() < 0.25 ? random.between(0.25, 1.6) : 2.6),
    random,
  );
  return [trace, (time - start) / trace.speed];
}

function ending(trace: Trace, random: Random): Trace {
  const end = anyPeak(trace, random) + random.between(0.25, 1.6);
  return random.next() < 0.25 && end < durationOf(trace)
    ? sampled(trace, { rate: WORKING_RATE, end })
    : trace;
}

/** The highest magnitude of the first or of the second half. */
function anyPeak(trace: Trace, random: Random): number {
  const magnitude = magnitudeOf(trace);
  const half = magnitude.length >> 1;
  const from = random.below(2) * half;
  return Math.max(1, trace.times[from + argMax(magnitude.subarray(from, from + half))]);
}

function tilted(trace: Trace, start: number, end: number, angle: number, random: Random): Trace {
  const axis = anyDirectionAcross(meanVector(trace.axes, 0, trace.times.length), random);
  return turned(trace, axis, (time) => angle * ramp(time, start, end));
}

/** The sets sit down with a sensor at the waist. In a pocket it also turns, as far as in a fall. */
export function onTheThigh(trace: Trace, random: Random): Trace {
  const rate = rateOf(trace);
  const magnitude = magnitudeOf(trace);
  const level = magnitude.reduce((sum, value) => sum + value) / magnitude.length;
  let speed = 0;
  const speeds = magnitude.map((value) => (speed += value - level - speed / rate));
  const [down, up] = [argMax(speeds.map((value) => -value)), argMax(speeds)].map(
    (row) => trace.times[row],
  );
  const half = random.between(0.35, 0.7);
  const angle = random.between(55, 95) * DEGREES;
  const axis = anyDirectionAcross(meanVector(trace.axes, 0, Math.round(rate)), random);
  const rises = up > down + 1.5 ? up : Infinity;
  return turned(
    intensified(trace, random.between(0.6, 1)),
    axis,
    (time) => angle * (ramp(time - down, -half, half) - ramp(time - rises, -half, half)),
  );
}

/** Someone who has fallen may go on moving. */
function struggling(trace: Trace, impactAt: number, other: Clip, random: Random): Trace {
  const { axes } = sampled(other, { rate: WORKING_RATE, end: durationOf(trace) + 1 });
  const centre = meanVector(axes, 0, axes[0].length);
  const gain = random.between(0.1, 0.3) / Math.max(0.3, spread(axes, 0, axes[0].length));
  return mapValues(
    trace,
    (value, c, i) =>
      value + gain * ramp(trace.times[i], impactAt, impactAt + 0.5) * (axes[c][i] - centre[c]),
  );
}

/** Lively movement that stops dead, with the limb at another angle. */
function stopping(trace: Trace, rest: Clip, random: Random): Trace {
  const run = splice([trace, sampled(rest, { rate: WORKING_RATE, end: 2.5 })]);
  const at = run.starts[1];
  return tilted(run, at - 0.3, at + 0.6, random.between(0, 45) * DEGREES, random);
}
