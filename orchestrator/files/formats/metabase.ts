import { channelByUnit } from './channel-names.js';
import {
  axisReadings,
  findAxes,
  findColumn,
  type Format,
  ownName,
  withoutAddress,
} from './format.js';

/** MbientLab's MetaBase: three ways of telling the time, then one sensor. */
export const metabase: Format = {
  files: 'sensors',
  plan(head) {
    const epoch = findColumn(head, 'epoch', 'epoc');
    const elapsed = findColumn(head, 'elapsed');
    if (!epoch || !elapsed) return undefined;
    const date = findColumn(head, 'time', 'timestamp');
    const columns = head.columns.filter((c) => c.key && ![epoch, elapsed, date].includes(c));
    const quaternion = axisReadings('quat', findAxes(head, '', 'wxyz'), '');
    const others = columns.map((from) => ({
      name:
        channelByUnit(from, /(Linear ?Acceleration|Gravity)_/i.exec(head.stem)?.[1] ?? '') ??
        ownName(from),
      from,
    }));
    return {
      name: withoutAddress(head.stem),
      time: { column: epoch, perSecond: 1000 },
      readings: quaternion.length > 0 ? quaternion : others,
    };
  },
};
