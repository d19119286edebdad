import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { PortInfo } from './serial-port.js';

/** A tty's USB device is this many folders above it at most. */
const MAX_DEPTH = 4;

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/**
 * Linux's USB serial ports. serialport's own list starts udevadm, which is too costly to do
 * every second and is missing in containers. `WEFT_ROOT` stands in for `/` in tests.
 */
export function listUsbPorts(root = process.env.WEFT_ROOT ?? '/'): PortInfo[] {
  const ttys = join(root, 'sys/class/tty');
  const names = (attempt(() => readdirSync(ttys)) ?? []).filter((name) =>
    /^tty(ACM|USB)/.test(name),
  );
  return names.sort().flatMap((name) => {
    let folder = attempt(() => realpathSync(join(ttys, name, 'device')));
    for (
      let depth = 0;
      folder !== undefined && depth < MAX_DEPTH;
      depth++, folder = dirname(folder)
    ) {
      const here = folder;
      const read = (file: string): string | undefined =>
        attempt(() => readFileSync(join(here, file), 'utf8').trim());
      const vendor = read('idVendor');
      if (vendor === undefined) continue;
      const usb = `${vendor}:${read('idProduct')}`.toLowerCase();
      return [{ path: join(root, 'dev', name), usb, manufacturer: read('manufacturer') }];
    }
    return [];
  });
}
