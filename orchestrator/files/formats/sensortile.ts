import { axisReadings, findAxes, findColumn, type Format } from './format.js';

const TICKS_PER_SECOND = 125;
const TICK_WRAP = 2 ** 16;

/** A SensorTile's packets as they came: whole numbers of mg, 0.1 °/s and milligauss. */
export const sensorTile: Format = {
  files: 'recordings',
  plan(head) {
    const time = findColumn(head, 'timestamp');
    const [acc, gyro, mag] = ['acc', 'gyr', 'mag'].map((prefix) => findAxes(head, prefix));
    if (!time || acc.length === 0 || gyro.length === 0) return undefined;
    const raw = [time, ...acc, ...gyro, ...mag].every(
      ({ unit, numbers }) =>
        !unit && numbers.every((value) => Number.isInteger(value) && Math.abs(value) < TICK_WRAP),
    );
    if (!raw || time.numbers.length === 0) return undefined;
    return {
      time: { column: time, perSecond: TICKS_PER_SECOND, wrap: TICK_WRAP },
      readings: [
        ...axisReadings('acc', acc, 'mg'),
        ...axisReadings('gyro', gyro).map((reading) => ({ ...reading, perUnit: 10 })),
        ...axisReadings('mag', mag, 'mG'),
      ],
    };
  },
};
