import type { ChannelDescription } from './description.js';

export const SENSORS_DATA_RATE = 2000;
export const SENSORS_DATA_FSRS = 8;

/** One sample of the reference garment, in ADC counts. */
export interface SensorsData {
  fsr: number[];
  piezo: number;
  accX: number;
  accY: number;
  accZ: number;
  /** Seconds. */
  time: number;
}

/** The channel list of which `SensorsData` is one row. */
export function sensorsDataChannels(): ChannelDescription[] {
  const channels: ChannelDescription[] = [];
  for (let index = 0; index < SENSORS_DATA_FSRS; index++) channels.push({ name: `fsr-${index}` });
  channels.push({ name: 'piezo' });
  for (const axis of ['x', 'y', 'z']) channels.push({ name: `acc-${axis}`, unit: 'counts' });
  return channels;
}

export function toSensorsData(row: number[], time: number): SensorsData {
  return {
    fsr: row.slice(0, SENSORS_DATA_FSRS),
    piezo: row[SENSORS_DATA_FSRS],
    accX: row[SENSORS_DATA_FSRS + 1],
    accY: row[SENSORS_DATA_FSRS + 2],
    accZ: row[SENSORS_DATA_FSRS + 3],
    time,
  };
}
