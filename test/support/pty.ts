import { existsSync } from 'node:fs';
import { Duplex } from 'node:stream';
import { start, until } from './cli.js';

/** A real pseudo-terminal at `path`. `device` is its far end: what a board would read and write. */
export async function openPty(path: string) {
  const socat = start('socat', [`PTY,link=${path},rawer`, 'STDIO']);
  const { stdin, stdout } = socat.child;
  stdout.removeAllListeners('data');
  const device = new Duplex({
    read() {},
    write: (chunk, _, done) => void stdin.write(chunk, () => done()),
  });
  stdin.on('error', () => undefined);
  stdout.setEncoding('latin1').on('data', (text) => device.push(Buffer.from(text, 'latin1')));
  await until(() => existsSync(path));
  return { path, device, unplug: () => socat.stop('SIGTERM') };
}
