import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { dataPath } from '../../../support/needs.js';

/** What a phone sends and no recording may hold. */
export const PRIVATE: Record<string, string> = {
  locationLatitude: '48.858372',
  locationLongitude: '2.294481',
  IP_en0: '203.0.113.77',
  deviceID: 'PhoneOfAda',
};

export interface Log {
  titles: string[];
  rows: string[][];
}

const bare = (title: string) => title.replace(/\(.*/, '');

/** A real log, with made-up private values where the real ones were blanked. */
export function realLog(device: 'iphone' | 'watch'): Log {
  const lines = readFileSync(dataPath('exports/sensorlog', `${device}.csv`), 'utf8')
    .trim()
    .split(/\r?\n/);
  const [titles, ...rows] = lines.map((line) => line.split(','));
  return {
    titles,
    rows: rows.map((row) => row.map((cell, at) => PRIVATE[bare(titles[at])] ?? cell)),
  };
}

/** 50 Hz from `uptime`; `acc-x` counts the rows, in thousandths of a g. */
export function countingLog(count: number, deviceId = PRIVATE.deviceID, uptime = 1000): Log {
  const axes = [...'XYZ'].map((axis) => `accelerometerAcceleration${axis}(G)`);
  return {
    titles: [
      'loggingTime(txt)',
      'locationLatitude(WGS84)',
      'accelerometerTimestamp_sinceReboot(s)',
      ...axes,
      'deviceID(txt)',
      'batteryLevel(R)',
    ],
    rows: Array.from({ length: count }, (_, n) => [
      new Date(1.7e12 + n * 20).toISOString(),
      PRIVATE.locationLatitude,
      (uptime + n / 50).toFixed(3),
      String(n / 1000),
      '0',
      '-1',
      deviceId,
      '0.5',
    ]),
  };
}

export const column = ({ titles, rows }: Log, name: string) =>
  rows.map((row) => Number(row[titles.map(bare).indexOf(name)]));

export const csv = (rows: string[][], separator = ',') =>
  rows.map((row) => `${row.join(separator)}\n`).join('');

/** Keys in another order for each object, numbers as strings, and nothing between objects. */
export const json = ({ titles }: Log, rows: string[][]) =>
  rows
    .map((row, n) => {
      const entries = row.map((cell, at) => [bare(titles[at]), cell]);
      return JSON.stringify(Object.fromEntries(n % 2 ? entries.reverse() : entries));
    })
    .join('');

function keep(socket: Socket) {
  onTestFinished(() => void socket.destroy());
  return socket.on('error', () => undefined).resume();
}

/** The app in client mode. */
export async function callHub(port: number) {
  const socket = keep(connect(port, '127.0.0.1'));
  await once(socket, 'connect');
  return socket;
}

/** The app in server mode. */
export async function awaitHub(onCall: (socket: Socket) => void, port = 0) {
  const sockets: Socket[] = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => undefined).resume());
    onCall(socket);
  });
  const close = () => {
    server.close();
    for (const socket of sockets) socket.end();
  };
  onTestFinished(close);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { port: (server.address() as AddressInfo).port, close };
}
