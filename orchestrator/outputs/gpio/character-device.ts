// JetPack 6 has no sysfs GPIO. These are the kernel's version 1 calls on /dev/gpiochipN.
import fs from 'node:fs';
import { getSystemErrorName } from 'node:util';
import type { Chip, Pin } from './headers.js';

const CHIP_INFO = { call: 0x8044b401, size: 68, label: 32 };
const LINE_HANDLE = {
  call: 0xc16cb403,
  size: 364,
  flags: 256,
  label: 324,
  count: 356,
  descriptor: 360,
};
const SET_VALUES = { call: 0xc040b409, size: 64 };
const OUTPUT = 2;

type Ioctl = (descriptor: number, call: number, data: Buffer) => void;

async function loadIoctl(): Promise<Ioctl> {
  const { default: koffi } = await import('koffi').catch(() => {
    throw new Error('this kernel needs the koffi package for GPIO; run npm install koffi');
  });
  const ioctl = koffi.load(null).func('int ioctl(int, unsigned long, void *)');
  return (descriptor, call, data) => {
    if (ioctl(descriptor, call, data) < 0) throw new Error(getSystemErrorName(-koffi.errno()));
  };
}

function withFile<T>(path: string, work: (descriptor: number) => T): T {
  const descriptor = fs.openSync(path, 'r+');
  try {
    return work(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

export async function characterDeviceChips(): Promise<Chip[]> {
  const paths = fs
    .readdirSync('/dev')
    .flatMap((name) => (/^gpiochip\d+$/.test(name) ? `/dev/${name}` : []));
  if (paths.length === 0) return [];
  const ioctl = await loadIoctl();
  return paths.map((path) => {
    const info = Buffer.alloc(CHIP_INFO.size);
    withFile(path, (chip) => ioctl(chip, CHIP_INFO.call, info));
    const label = info.toString('latin1', CHIP_INFO.label, CHIP_INFO.label + 32).split('\0')[0];
    return {
      label,
      open: (line) => new Promise((resolve) => resolve(openLine(ioctl, path, line))),
    };
  });
}

function openLine(ioctl: Ioctl, path: string, line: number): Pin {
  const request = Buffer.alloc(LINE_HANDLE.size);
  request.writeUInt32LE(line, 0);
  request.writeUInt32LE(OUTPUT, LINE_HANDLE.flags);
  request.write('weft', LINE_HANDLE.label);
  request.writeUInt32LE(1, LINE_HANDLE.count);
  withFile(path, (chip) => ioctl(chip, LINE_HANDLE.call, request));
  const handle = request.readInt32LE(LINE_HANDLE.descriptor);
  const values = Buffer.alloc(SET_VALUES.size);
  return {
    write(on) {
      values[0] = Number(on);
      ioctl(handle, SET_VALUES.call, values);
    },
    release: () => fs.closeSync(handle),
  };
}
