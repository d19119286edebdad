import type { SpiDevice } from '../shared/node-board.js';
import type { SpiPort } from './board.js';
import { Lock } from './fibers.js';

/** The sampler and the card share the board's one SPI port. */
export class SpiBus {
  private readonly lock = new Lock();

  constructor(readonly port: SpiPort) {}

  async begin(device: SpiDevice, hertz: number): Promise<void> {
    await this.lock.acquire();
    this.port.select(device, hertz);
  }

  async end(): Promise<void> {
    await this.port.deselect();
    this.lock.release();
  }

  async exchange(device: SpiDevice, hertz: number, bytes: Buffer, meant: number): Promise<void> {
    await this.begin(device, hertz);
    await this.port.transfer(bytes, meant);
    await this.end();
  }
}
