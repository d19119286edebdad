import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { myoSource } from '../../../orchestrator/sources/devices/myo.js';
import { EMG_HANDLES, MyoStreams } from '../../../orchestrator/sources/devices/myo-streams.js';
import { scratch, until } from '../../support/cli.js';
import { hasData, hasTools } from '../../support/needs.js';
import { openPty } from '../../support/pty.js';
import { countingMyoData, MyoStandIn, realMyoData } from './stand-ins/myo.js';
import { collect, expectRowsClose, expectSound, watch } from './watch.js';

async function plugIn(data = countingMyoData(), path = join(scratch(), 'dongle')) {
  const pty = await openPty(path);
  return { pty, myo: new MyoStandIn(data).plugInto(pty.device) };
}

describe.runIf(hasTools('socat'))('a Myo on a pseudo-terminal', () => {
  it.runIf(hasData('exports'))('gives a real recording in its units, and its battery', async () => {
    const { pty, myo } = await plugIn(realMyoData());
    myo.limit = 80;
    const seen = watch(myoSource(pty.path));
    await until(() => seen.rows('myo-emg').length === 160 && seen.of('status').length > 0);
    await seen.stop();

    expect(seen.rows('myo-emg')).toEqual(realMyoData().emg.slice(0, 160));
    expectRowsClose(seen.rows('myo-motion'), realMyoData().motion.slice(0, 40), 1e-3);
    expect([seen.stream('myo-emg').rate, seen.stream('myo-motion').rate]).toEqual([200, 50]);
    expect(seen.times('myo-emg').slice(0, 3)).toEqual([0, 0.005, 0.01]);
    expect(seen.of('status')).toEqual([{ type: 'status', node: 'myo', battery: 83 }]);
    expect(myo.faults).toEqual([]);
  });

  it('keeps the armband awake, vibrates it on an alert, and lets it go at the end', async () => {
    const { pty, myo } = await plugIn();
    const source = myoSource(pty.path);
    const seen = watch(source);
    await until(() => seen.of('status').length > 0);
    source.alert?.();
    source.alert?.();
    await until(() => myo.orders.length === 4);
    await seen.stop();
    await until(() => myo.orders.length === 5);
    expect(myo.orders).toEqual(['0103020100', '090101', '030102', '030102', '090100']);
    expect(myo.faults).toEqual([]);
  });

  it('counts the packets that the radio loses', async () => {
    const { pty, myo } = await plugIn();
    myo.limit = 50;
    myo.loses = (packet) => [20, 30, 31, 32].includes(packet);
    const seen = watch(myoSource(pty.path));
    await until(() => seen.rows('myo-emg').length === 92);
    await seen.stop();
    expect(seen.of('gap').map(({ index, count }) => [index, count])).toEqual([
      [40, 2],
      [60, 6],
    ]);
  });

  it('comes back after the armband walks away, and after the dongle is unplugged', async () => {
    const { pty, myo } = await plugIn();
    const seen = watch(myoSource(pty.path));
    const streamed = (epochs: number) =>
      until(() => seen.epochs('myo-emg') === epochs && seen.of('status').length === epochs);
    await streamed(1);
    myo.walkAway();
    await until(() => seen.links().includes('lost'));
    myo.inRange = true;
    await streamed(2);
    myo.unplug();
    await pty.unplug();
    myo.plugInto((await openPty(pty.path)).device);
    await streamed(3);
    await seen.stop();
    expect(seen.links().filter((state) => state === 'connected').length).toBeGreaterThanOrEqual(3);
    expect(seen.lost('myo-emg')).toBeGreaterThan(80);
    expect(seen.lost('myo-motion')).toBeGreaterThan(20);
  });

  it('finds the dongle by its USB id', async () => {
    const root = scratch();
    const device = join(root, 'sys/class/tty/ttyACM3/device');
    for (const folder of [device, join(root, 'dev')]) mkdirSync(folder, { recursive: true });
    writeFileSync(join(device, 'idVendor'), '2458');
    writeFileSync(join(device, 'idProduct'), '0001');
    vi.stubEnv('WEFT_ROOT', root);
    onTestFinished(() => void vi.unstubAllEnvs());
    const seen = watch(myoSource('', { name: 'left-arm' }));
    await until(() => seen.links().includes('waiting'));
    await plugIn(countingMyoData(), join(root, 'dev/ttyACM3'));
    await until(() => seen.rows('left-arm-emg').length > 0);
    await seen.stop();
  });

  it('names firmware that is too old', async () => {
    const { pty, myo } = await plugIn();
    myo.firmwareMajor = 0;
    const seen = watch(myoSource(pty.path));
    await until(() => seen.of('link').some(({ detail }) => detail.includes('firmware 0.x')));
    await seen.stop();
    expect(myo.orders).toEqual([]);
  });
});

describe('counting without a clock', () => {
  /** `arrival` gives undefined for a packet that is lost. */
  function run(
    packets: number,
    arrival: (packet: number) => number | undefined,
    order = [0, 1, 2, 3],
  ) {
    const seen = collect();
    const streams = new MyoStreams('myo', seen.context);
    for (let packet = 0; packet < packets; packet++) {
      const time = arrival(packet);
      if (time !== undefined) streams.take(EMG_HANDLES[order[packet % 4]], Buffer.alloc(16), time);
    }
    streams.flush();
    expectSound(seen.events);
    return { samples: seen.times('myo-emg').length, lost: seen.lost('myo-emg') };
  }

  it('finds a long loss that the turns hide', () => {
    const lose = (packet: number) => (packet >= 300 && packet < 340 ? undefined : packet / 100);
    expect(run(1000, lose)).toEqual({ samples: 1920, lost: 80 });
  });

  it('takes neither a stalled hub, nor a slow crystal, nor another order of turns for a loss', () => {
    const whole = { samples: 20_000, lost: 0 };
    expect(run(10_000, (packet) => (packet >= 300 && packet < 800 ? 8 : packet / 100))).toEqual(
      whole,
    );
    expect(run(10_000, (packet) => packet / 99.5)).toEqual(whole);
    expect(run(10_000, (packet) => packet / 100, [0, 2, 1, 3])).toEqual(whole);
  });
});
