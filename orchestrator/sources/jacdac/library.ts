import { createRequire } from 'node:module';
import { WeftError } from '../../core/errors.js';

// The parts of jacdac-ts that weft uses. Its own types are not among the package's exports.

export interface Packet {
  readonly serviceCommand: number;
  readonly data: Uint8Array;
}

export interface Service {
  on(event: 'reportReceive', listener: (packet: Packet) => void): void;
  sendCmdAsync(command: number, data: Uint8Array): Promise<void>;
}

export interface Bus {
  on(event: 'deviceAnnounce', listener: () => void): void;
  services(filter: { serviceClass: number }): Service[];
  stop(): Promise<void>;
}

export interface Jacdac {
  JDBus: new (transports: [], options: { client: boolean; disableRoleManager: boolean }) => Bus;
  createProxyBridge(send: (frame: Uint8Array) => void): {
    bus: Bus | undefined;
    receiveFrameOrPacket(frame: Uint8Array): void;
  };
  crc(bytes: Uint8Array): number;
}

export function loadJacdac(): Jacdac {
  try {
    return createRequire(import.meta.url)('jacdac-ts') as Jacdac;
  } catch (error) {
    const advice =
      'Jacdac needs the jacdac-ts package, which did not load; run npm install jacdac-ts';
    throw new WeftError('tool', advice, { cause: error });
  }
}
