import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Chip, Pin } from './headers.js';

const ROOT = '/sys/class/gpio';
/** udev needs a moment to make a new pin's files writable. */
const UDEV = { tries: 40, ms: 25 };

const read = (path: string): string => fs.readFileSync(path, 'utf8').trim();

/** The kernel numbers a chip's lines from its `base`, which moves between kernels. */
export function sysfsChips(): Chip[] {
  const names = fs.existsSync(ROOT) ? fs.readdirSync(ROOT) : [];
  return names
    .filter((name) => name.startsWith('gpiochip'))
    .map((name) => ({
      label: read(`${ROOT}/${name}/label`),
      open: (line) => openPin(Number(read(`${ROOT}/${name}/base`)) + line),
    }));
}

async function openPin(number: number): Promise<Pin> {
  const folder = exportPin(number);
  const unexport = (): void => fs.writeFileSync(`${ROOT}/unexport`, String(number));
  try {
    await whenWritable(`${ROOT}/${folder}/direction`);
    const onoff =
      folder === `gpio${number}` ? await import('onoff').catch(() => undefined) : undefined;
    if (onoff) {
      const gpio = new onoff.Gpio(number, 'low');
      return { write: (on) => gpio.writeSync(on ? 1 : 0), release: () => gpio.unexport() };
    }
    // onoff could not be built, or cannot find a folder that is named after the pin (JetPack 5).
    fs.writeFileSync(`${ROOT}/${folder}/direction`, 'low');
    const value = fs.openSync(`${ROOT}/${folder}/value`, 'r+');
    return {
      write: (on) => void fs.writeSync(value, on ? '1' : '0', 0),
      release() {
        fs.closeSync(value);
        unexport();
      },
    };
  } catch (error) {
    unexport();
    throw error;
  }
}

/** Returns the name of the pin's folder. */
function exportPin(number: number): string {
  if (fs.existsSync(`${ROOT}/gpio${number}`)) return `gpio${number}`;
  try {
    // A hub that was killed leaves its pins exported, under names that cannot be told from here.
    fs.writeFileSync(`${ROOT}/unexport`, String(number));
  } catch {
    // It was not exported.
  }
  const before = fs.readdirSync(ROOT);
  fs.writeFileSync(`${ROOT}/export`, String(number));
  const folder = fs.readdirSync(ROOT).find((name) => !before.includes(name));
  if (folder === undefined) throw new Error(`exporting ${number} made no folder`);
  return folder;
}

async function whenWritable(path: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return fs.accessSync(path, fs.constants.W_OK);
    } catch (error) {
      if (tries >= UDEV.tries) throw error;
    }
    await sleep(UDEV.ms);
  }
}
