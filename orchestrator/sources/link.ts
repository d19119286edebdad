import type { Duplex } from 'node:stream';

/** An open byte pipe to a device. It is used once; reconnecting makes a new one. */
export interface Link {
  /** The port or address, as the user knows it. */
  readonly where: string;
  readonly stream: Duplex;
  close(): Promise<void>;
  /** Whether the device is known to have gone, though the stream has not said so. */
  gone?(): boolean;
  setBaud?(baud: number): Promise<void>;
}

export function streamLink(where: string, stream: Duplex): Link {
  stream.on('error', () => undefined);
  return { where, stream, close: () => Promise.resolve(void stream.destroy()) };
}
