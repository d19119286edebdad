import { axisReadings, findAxes, findColumn, type Format, withoutAddress } from './format.js';

/** Xsens and Movella DOT. Units that were synchronised share their clock. */
export const xsensDot: Format = {
  files: 'devices',
  plan(head) {
    const time = findColumn(head, 'sampletimefine');
    if (!time) return undefined;
    const angles = findAxes(head, 'euler');
    return {
      name: withoutAddress(head.stem),
      time: { column: time, perSecond: 1e6, wrap: 2 ** 32 },
      readings: [
        ...axisReadings('acc', findAxes(head, 'acc'), 'm/s^2'),
        ...axisReadings('linacc', findAxes(head, 'freeacc'), 'm/s^2'),
        ...axisReadings('gyro', findAxes(head, 'gyr')),
        ...axisReadings('mag', findAxes(head, 'mag'), 'local_flux'),
        ...axisReadings('quat', findAxes(head, 'quat', 'wxyz')),
        ...angles.map((from, i) => ({ name: ['roll', 'pitch', 'yaw'][i], from })),
      ],
    };
  },
};
