import type { Duplex } from 'node:stream';

/** An open byte pipe to a device. It is used once; reconnecting makes a new one. */
export interface Link {
  /** The port or address, as the user knows it. */
  readonly where: string;
  readonly stream: Duplex;
  close(): Promise<void>;
}
