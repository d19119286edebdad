import { readSync, writeSync } from 'node:fs';
import { Duplex } from 'node:stream';
import { systemCode } from '../core/errors.js';

/** While data flows, the port is read this often. It is the most that this adds to an alarm's delay. */
const READ_EVERY_MS = 5;
/** A read this large means that more is waiting: a terminal holds only 4 kB. */
const BACKLOG = 1024;

/** What serialport's binding offers on Linux and macOS: a non-blocking descriptor, and a way to wait on it. */
export interface OpenPort {
  readonly fd: number | null;
  readonly poller: { once(event: 'readable', listener: (error?: Error | null) => void): unknown };
}

const isBusy = (error: unknown): boolean => ['EAGAIN', 'EINTR'].includes(systemCode(error) ?? '');

/**
 * A port's bytes, read on the main thread at a steady pace. serialport's own stream sends each
 * 2 ms frame through the thread pool twice, which alone costs a tenth of a core.
 */
export function portStream(port: OpenPort): Duplex {
  const buffer = Buffer.allocUnsafe(65_536);
  let timer: NodeJS.Timeout | undefined;

  const read = (error?: Error | null): void => {
    if (stream.destroyed) return;
    if (error || port.fd === null) return void stream.destroy();
    let length: number;
    try {
      length = readSync(port.fd, buffer, 0, buffer.length, null);
    } catch (fault) {
      if (isBusy(fault)) port.poller.once('readable', read);
      else stream.destroy();
      return;
    }
    if (length === 0) return void stream.destroy();
    if (length >= BACKLOG) setImmediate(read);
    else timer = timer?.refresh() ?? setTimeout(read, READ_EVERY_MS);
    stream.push(Buffer.from(buffer.subarray(0, length)));
  };

  const write = (bytes: Buffer, done: (error?: Error) => void): void => {
    if (stream.destroyed || port.fd === null) return done();
    let written = 0;
    try {
      written = writeSync(port.fd, bytes);
    } catch (fault) {
      if (!isBusy(fault)) return done(fault as Error);
    }
    if (written === bytes.length) done();
    else setTimeout(write, 10 * READ_EVERY_MS, bytes.subarray(written), done);
  };

  let started = false;
  const stream = new Duplex({
    read() {
      if (!started) setImmediate(read);
      started = true;
    },
    write: (bytes: Buffer, _encoding, done) => write(bytes, done),
    destroy(error, done) {
      clearTimeout(timer);
      done(error);
    },
  });
  return stream;
}
