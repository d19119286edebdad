import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { dataPath } from '../../../support/needs.js';

/** The rows of a real recording, below its header. */
export function numberRows(...path: string[]) {
  const lines = readFileSync(dataPath(...path), 'utf8')
    .trim()
    .split(/\r?\n/);
  return lines.slice(1).map((line) => line.split(',').map(Number));
}

/** Calls `step` with 0, 1, 2… at `rate` a second. Like a device, it keeps its pace after a stall. */
export function play(rate: number, step: (count: number) => void) {
  const start = performance.now();
  let count = 0;
  const timer = setInterval(() => {
    while (count < ((performance.now() - start) * rate) / 1000) step(count++);
  }, 5);
  const stop = () => clearInterval(timer);
  onTestFinished(stop);
  return stop;
}
