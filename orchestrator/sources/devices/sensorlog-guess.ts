import { SENSORLOG_CHANNELS, SENSORLOG_CLOCKS } from '../../files/formats/sensorlog-columns.js';
import { mean } from '../../maths/statistics.js';

/** Seconds of rows to judge by. */
const SPAN = 1;
const MIN_ROWS = 3;
/** A clock beyond this counts from 1970, as those of location and compass do. */
const MAX_UPTIME = 1e8;
const DATE = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d\.\d+)/;

/**
 * Finds the accelerometer in rows that came without a header. The app writes it before any other
 * sensor that has a clock counting from start-up, so it follows the first such clock, provided that
 * those three values average 1 g. No other sensor can be told from its neighbours as surely.
 */
export function guessColumns(
  rows: readonly (readonly string[])[],
): Map<string, number> | undefined {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const span = secondsOf(last[0]) - secondsOf(first[0]);
  if (rows.length < MIN_ROWS || !(span >= SPAN)) return undefined;
  const clock = first.findIndex((cell, at) => {
    const times = rows.map((row) => Number(row[at]));
    return (
      cell.includes('.') &&
      times[0] < MAX_UPTIME &&
      times.every((time, n) => time >= times[Math.max(0, n - 1)]) &&
      Math.abs(times[times.length - 1] - times[0] - span) < 0.25 * span
    );
  });
  // Device motion also starts with a clock and three small values; it names its frame further on.
  if (clock < 0 || /Vertical$/.test(first.at(clock + 10) ?? '')) return undefined;
  const size = Math.hypot(
    ...[1, 2, 3].map((axis) => mean(rows.map((row) => Number(row[clock + axis])))),
  );
  if (!(size > 0.8 && size < 1.2)) return undefined;
  const axes = SENSORLOG_CHANNELS.filter(({ name }) => name.startsWith('acc-'));
  const keys = [SENSORLOG_CLOCKS[0], ...axes.map(({ from }) => from[0])];
  return new Map(keys.map((key, at) => [key, clock + at]));
}

function secondsOf(cell: string): number {
  const [, day, time] = DATE.exec(cell) ?? [];
  return Date.parse(`${day}T${time}Z`) / 1000;
}
