import { printResults } from '../results.js';
import { runClockTrial, type Tap } from '../trials/clock.js';

const ms = (seconds: number): string => `${(seconds * 1000).toFixed(2)} ms`;
const worst = (taps: readonly Tap[]): number => Math.max(...taps.map(({ spread }) => spread));

const taps = [1, 2, 3].flatMap((seed) => runClockTrial({ seed, seconds: 3600 }));
const lopsided = runClockTrial({
  seed: 4,
  seconds: 120,
  down: [0.02, 0.2],
  up: [0.001, 0.1],
}).filter(({ time }) => time > 58);
const between = (from: number, to = Infinity): number =>
  worst(taps.filter(({ time }) => time >= from && time < to));
const covered = [...taps, ...lopsided].filter(({ spread, stated }) => spread <= stated).length;
printResults([
  {
    what: 'Worst spread of a tap over 8 nodes, 1 min to 1 h, 3 seeds',
    measured: ms(between(58)),
    target: '0.5 ms',
    met: between(58) <= 0.0005,
  },
  { what: 'The same, 10 s to 1 min', measured: ms(between(8, 58)) },
  { what: 'The same, at 5 s', measured: ms(between(0, 8)) },
  {
    what: 'The same on a link of 20 to 200 ms down, 1 to 100 ms up',
    measured: ms(worst(lopsided)),
  },
  {
    what: 'Taps whose spread is within the stated error',
    measured: `${covered} of ${taps.length + lopsided.length}`,
  },
]);
