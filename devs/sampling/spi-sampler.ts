import * as ds from '@devicescript/core';
import { crc32 } from '../checksum.js';
import { SpiDevice } from '../../shared/node-board.js';
import {
  SPI_HERTZ,
  SPI_MARK,
  SPI_PAUSE_MS,
  SPI_TRANSFER_SIZE,
  SPI_VERSION,
  SpiBlockField,
  SpiRequestField,
} from '../../shared/spi.js';
import type { SpiBus } from '../spi-bus.js';
import type { Sampler } from './sampler.js';

/** Half of what a block holds at full rate, so that a late poll is made up for. */
const POLL_MS = 16;

/** The C sampler at the far end of the SPI bus. */
export class SpiSampler implements Sampler {
  private readonly bytes = Buffer.alloc(SPI_TRANSFER_SIZE);
  private due = 0;
  private lastEnded = 0;
  private clockOffset = 0;

  constructor(private readonly bus: SpiBus) {}

  async fetch(running: boolean, rateMilliHz: number): Promise<Buffer> {
    const request = this.bytes;
    request.setAt(SpiRequestField.Mark, 'u16', SPI_MARK);
    request[SpiRequestField.Version] = SPI_VERSION;
    request[SpiRequestField.Running] = running ? 1 : 0;
    request.setAt(SpiRequestField.RateMilliHz, 'u32', rateMilliHz);
    request.setAt(SpiRequestField.Crc, 'i32', crc32(request, 0, SpiRequestField.Crc));
    // The clock ticks in whole milliseconds, so one more makes sure of the pause.
    await ds.sleep(Math.max(SPI_PAUSE_MS + 1, this.due - ds.millis()));
    this.due = ds.millis() + POLL_MS;

    await this.bus.exchange(SpiDevice.Sampler, SPI_HERTZ, request, SpiRequestField.Size);
    const block = this.bytes;
    const endedBefore = this.lastEnded;
    this.lastEnded = ds.millis();
    if (block.getAt(SpiBlockField.Mark, 'u16') !== SPI_MARK) return undefined;
    if (block[SpiBlockField.Version] !== SPI_VERSION) return undefined;
    this.clockOffset = block.getAt(SpiBlockField.Clock, 'u32') - endedBefore * 1000;
    const rowBytes = block.getAt(SpiBlockField.Count, 'u16') * block[SpiBlockField.Channels] * 2;
    if (rowBytes > SPI_TRANSFER_SIZE * 0.9) this.due = 0;
    return block;
  }

  now(): number {
    return (ds.millis() * 1000 + this.clockOffset) >>> 0;
  }
}
