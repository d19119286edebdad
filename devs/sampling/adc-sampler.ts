import * as ds from '@devicescript/core';
import { crc32 } from '../checksum.js';
import { CRC_SIZE } from '../../shared/frame.js';
import { SpiBlockField } from '../../shared/spi.js';
import type { Board } from '../board.js';
import type { Sampler } from './sampler.js';

/** The longest that a command waits to be seen. */
const MAX_SLEEP_MS = 20;

/** The board's own ADC, read by the interpreter: tens of samples a second, one to a block. */
export class AdcSampler implements Sampler {
  private epoch = 0;
  private rateMilliHz = 0;
  private index = 0;
  /** When sample `index` is to be taken, in milliseconds. */
  private due = 0;

  private readonly channels: number;

  constructor(private readonly board: Board) {
    this.channels = board.config.description.channels.length;
  }

  async fetch(running: boolean, rateMilliHz: number): Promise<Buffer> {
    if (rateMilliHz !== this.rateMilliHz) {
      this.rateMilliHz = rateMilliHz;
      this.epoch = (this.epoch + 1) & 0xffff;
      this.index = 0;
      this.due = ds.millis();
    }
    await ds.sleep(
      running ? Math.constrain(this.due - ds.millis(), 1, MAX_SLEEP_MS) : MAX_SLEEP_MS,
    );
    if (!running) this.due = ds.millis();
    if (!running || ds.millis() < Math.floor(this.due)) return this.block(Buffer.alloc(0));

    // A moment that has passed cannot be sampled late: it is numbered and dropped.
    const period = 1e6 / rateMilliHz;
    const missed = Math.max(0, Math.floor((ds.millis() - this.due) / period));
    this.index += missed;
    this.due += missed * period;
    const block = this.block(await this.board.readAnalog());
    this.index += block.getAt(SpiBlockField.Count, 'u16');
    this.due += period;
    return block;
  }

  now(): number {
    return (ds.millis() * 1000) >>> 0;
  }

  private block(row: Buffer): Buffer {
    const end = SpiBlockField.Size + row.length;
    const block = Buffer.alloc(end + CRC_SIZE);
    block[SpiBlockField.Channels] = this.channels;
    block.setAt(SpiBlockField.Epoch, 'u16', this.epoch);
    block.setAt(SpiBlockField.Count, 'u16', row.length > 0 ? 1 : 0);
    block.setAt(SpiBlockField.Index, 'u32', this.index >>> 0);
    block.setAt(SpiBlockField.Time, 'u32', Math.round(this.due * 1000) >>> 0);
    block.setAt(SpiBlockField.RateMilliHz, 'u32', this.rateMilliHz);
    block.set(row, SpiBlockField.Size);
    block.setAt(end, 'i32', crc32(block, 0, end));
    return block;
  }
}
