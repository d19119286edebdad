// The hardware as the node sees it. boards/ has a real and a simulated side of each part.
import type { NodeConfig, SpiDevice } from '../shared/node-board.js';

export interface SpiPort {
  /** Pulls the device's chip select low. */
  select(device: SpiDevice, hertz: number): void;
  /** Sends `bytes` and overwrites them with the reply. Those after the first `meant` mean nothing. */
  transfer(bytes: Buffer, meant: number): Promise<void>;
  deselect(): Promise<void>;
}

export interface Listener {
  onBytes(bytes: Buffer): void;
}

/** A byte pipe to the hub, which comes and goes. */
export interface Link {
  /** 0 while it is down, and another number for each connection. */
  connection: number;
  listener: Listener;
  /** `PIECE_SIZE` bytes at most. False if there is no room now. */
  send(bytes: Buffer): Promise<boolean>;
}

export interface Board {
  config: NodeConfig;
  /** Only with a sampler or a card. */
  spi: SpiPort;
  /** Only with a network. */
  link: Link;
  /** One 16-bit reading per channel from the board's own ADC. */
  readAnalog(): Promise<Buffer>;
  setLed(on: boolean): Promise<void>;
}
