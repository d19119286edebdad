import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { MAX_PHONES, sensorLogSource } from '../../../orchestrator/sources/devices/sensorlog.js';
import { MAX_ROW } from '../../../orchestrator/sources/devices/sensorlog-rows.js';
import { until } from '../../support/cli.js';
import { hasData } from '../../support/needs.js';
import {
  awaitHub,
  callHub,
  column,
  countingLog,
  csv,
  json,
  PRIVATE,
  realLog,
} from './stand-ins/phone.js';
import { expectRowsClose, watch } from './watch.js';

async function listening(address = '//:0') {
  const seen = watch(sensorLogSource(address));
  const { detail } = await until(() => seen.of('link').at(0)!);
  const port = Number(/port (\d+)/.exec(detail)![1]);
  /** One whole connection, read to its end. */
  const send = async (text: string) => void (await once((await callHub(port)).end(text), 'close'));
  const values = (stream: string, channel: string) => {
    const at = seen.stream(stream).channels.findIndex(({ name }) => name === channel);
    return seen.rows(stream).map((row) => row[at]);
  };
  return { ...seen, port, send, values };
}

describe.runIf(hasData('exports'))('real SensorLog logs', () => {
  it.each(['CSV', 'CSV with semicolons and decimal commas', 'JSON'])(
    'reads a phone as %s',
    async (format) => {
      const log = realLog('iphone');
      const seen = await listening();
      if (format === 'JSON') await seen.send(json(log, log.rows));
      else if (format === 'CSV') await seen.send(csv([log.titles, ...log.rows]));
      else await seen.send(csv([log.titles, ...log.rows], ';').replaceAll('.', ','));
      await seen.stop();

      expect(seen.values('phone', 'acc-x')).toEqual(column(log, 'accelerometerAccelerationX'));
      const degrees = column(log, 'gyroRotationZ').map((radians) => (radians * 180) / Math.PI);
      expectRowsClose([seen.values('phone', 'gyro-z')], [degrees], 1e-9);
      expect(seen.times('phone')).toEqual(column(log, 'accelerometerTimestamp_sinceReboot'));
      expect(seen.stream('phone').rate).toBeCloseTo(16.8, 1);
      expect(seen.of('status')).toEqual([{ type: 'status', node: 'phone', battery: 75 }]);
      const stored = JSON.stringify(seen.events.filter(({ type }) => type !== 'warning'));
      for (const secret of [...Object.values(PRIVATE), '127.0.0.1'])
        expect(stored).not.toContain(secret);
    },
  );

  it('takes a phone and a watch at once, each in its own format', async () => {
    const [phone, wrist] = [realLog('iphone'), realLog('watch')];
    const seen = await listening();
    const [a, b] = [await callHub(seen.port), await callHub(seen.port)];
    a.write(csv([phone.titles, ...phone.rows.slice(0, 100)]));
    await until(() => seen.rows('phone').length === 100);
    b.write(json(wrist, wrist.rows));
    a.write(csv(phone.rows.slice(100)));
    await until(() => seen.rows('phone').length + seen.rows('phone-2').length === 2 * 399);
    await seen.stop();
    const { rate, channels } = seen.stream('phone-2');
    expect(rate).toBeCloseTo(50, 0);
    expect(channels.map(({ kind }) => kind)).not.toContain('mag');
    expect(seen.values('phone-2', 'gyro-x')[0]).toBeCloseTo(0.3469, 3);
    expect(seen.of('gap')).toEqual([]);
  });

  it.each(['iphone', 'watch'] as const)(
    'finds the accelerometer of the %s with no header',
    async (device) => {
      const log = realLog(device);
      const seen = await listening();
      await seen.send(csv(log.rows));
      await seen.stop();
      expect(seen.values('phone', 'acc-z')).toEqual(column(log, 'accelerometerAccelerationZ'));
      expect(seen.of('warning').at(-1)?.message).toMatch(/no header/);
    },
  );

  it.each(['iphone', 'watch'] as const)(
    'takes no other sensor of the %s for it',
    async (device) => {
      const { titles, rows } = realLog(device);
      const seen = await listening();
      await seen.send(
        csv(rows.map((row) => row.filter((_, at) => !titles[at].startsWith('accel')))),
      );
      await seen.stop();
      expect(seen.of('block')).toEqual([]);
      expect(seen.of('damage').reduce((sum, { frames }) => sum + frames, 0)).toBe(399);
    },
  );
});

describe('phones that come and go', () => {
  const log = countingLog(200);

  it('calls a phone until it answers, and again when it returns without its header', async () => {
    const { port, close } = await awaitHub(() => undefined);
    close();
    const seen = watch(sensorLogSource(`//127.0.0.1:${port}`, { name: 'waist' }));
    await until(() => seen.links().includes('waiting'));
    const visits = [csv([log.titles, ...log.rows.slice(0, 80)]), csv(log.rows.slice(110))];
    await awaitHub((socket) => socket.end(visits.shift() ?? ''), port);
    await until(() => seen.rows('waist').length === 170);
    await seen.stop();
    expect(seen.of('gap')).toMatchObject([{ index: 80, count: 30 }]);
    expect(JSON.stringify(seen.of('link'))).not.toContain('127.0.0.1');
  });

  it('gives two that share an address and a device id their own streams back', async () => {
    const other = countingLog(200, PRIVATE.deviceID, 5000);
    const seen = await listening();
    const first = await callHub(seen.port);
    first.write(json(log, log.rows.slice(0, 50)));
    await until(() => seen.rows('phone').length === 50);
    await seen.send(json(other, other.rows.slice(0, 50)));
    await once(first.end(), 'close');
    await seen.send(json(other, other.rows.slice(60)));
    await seen.send(json(log, log.rows.slice(70)));
    await seen.stop();
    expect([seen.rows('phone').length, seen.lost('phone')]).toEqual([180, 20]);
    expect([seen.rows('phone-2').length, seen.lost('phone-2')]).toEqual([190, 10]);
  });

  it('takes back one whose old connection never closed', async () => {
    const long = countingLog(10_000);
    const seen = await listening();
    (await callHub(seen.port)).write(json(long, long.rows.slice(0, 50)));
    await until(() => seen.rows('phone').length === 50);
    const silentSince = performance.now();
    await until(() => seen.links().includes('lost'));
    const missed = Math.round((performance.now() - silentSince) / 20);
    await seen.send(json(long, long.rows.slice(50 + missed, 100 + missed)));
    await seen.stop();
    expect([seen.rows('phone').length, seen.lost('phone')]).toEqual([100, missed]);
  });

  it('starts a new epoch for one that restarted, and follows a new rate', async () => {
    const seen = await listening();
    await seen.send(json(log, log.rows));
    await seen.send(
      json(
        log,
        countingLog(200, PRIVATE.deviceID, 30).rows.filter((_, n) => n % 5 === 0),
      ),
    );
    await seen.stop();
    expect(seen.of('stream').map(({ stream }) => stream.rate)).toEqual([50, 10]);
    expect([seen.rows('phone').length, seen.epochs('phone')]).toEqual([240, 2]);
  });
});

describe('bad input', () => {
  const log = countingLog(60);

  it.each(['CSV', 'JSON'])(
    'loses only the row that is cut short or endless, in %s',
    async (format) => {
      const rows = log.rows.map((row) => (format === 'CSV' ? csv([row]) : `${json(log, [row])}\n`));
      rows[20] = `${rows[20].slice(0, 30)}\n`;
      rows[40] = rows[40].replace('48.', '4'.repeat(MAX_ROW));
      rows[50] += rows[50];
      const seen = await listening();
      await seen.send((format === 'CSV' ? csv([log.titles]) : '') + rows.join(''));
      await seen.stop();
      expect(seen.of('gap').map(({ index, count }) => [index, count])).toEqual([
        [20, 1],
        [40, 1],
      ]);
      expect(seen.rows('phone')).toHaveLength(58);
    },
  );

  it('keeps a missing value missing', async () => {
    const seen = await listening();
    await seen.send(json(log, log.rows).replace('"0.003"', '"null"'));
    await seen.stop();
    expect(seen.values('phone', 'acc-x').slice(2, 5)).toEqual([0.002, NaN, 0.004]);
  });

  it('refuses phones past the limit', async () => {
    const seen = await listening();
    for (let n = 0; n <= MAX_PHONES; n++) await seen.send(json(log, countingLog(3, `id${n}`).rows));
    await seen.stop();
    expect(seen.of('stream')).toHaveLength(MAX_PHONES);
    expect(seen.of('warning').at(-1)?.message).toMatch(/refused a phone/);
  });

  it('says that it listens on loopback, and names a port in use and a wrong address', async () => {
    const seen = await listening();
    expect(seen.of('warning')[0].message).toMatch(/only this computer/);
    const second = watch(sensorLogSource(`//127.0.0.1:${seen.port}?listen`));
    await expect(second.ended).rejects.toThrow(`127.0.0.1:${seen.port}: the port is in use`);
    expect(() => sensorLogSource('//phone')).toThrow('sensorlog://phone: expected HOST:PORT');
    await seen.stop();
  });
});
