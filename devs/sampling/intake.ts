import { readSetting, writeSetting } from '@devicescript/settings';
import { CRC_SIZE } from '../../shared/frame.js';
import type { NodeConfig } from '../../shared/node-board.js';
import { Feature } from '../../shared/payloads.js';
import { REPORTER_MEMORY } from '../../shared/reporter.js';
import { SpiBlockField } from '../../shared/spi.js';
import { isIntact } from '../frame-reader.js';
import type { Ring } from '../ring.js';
import type { Sampler } from './sampler.js';

const EPOCH_SETTING = 'weft-epoch';

/** Takes blocks from the sampler into the ring, and keeps the node's epoch and numbering. */
export class Intake {
  readonly json: Buffer;
  readonly features: number;
  readonly rowSize: number;
  /** What is asked of the sampler. */
  running = true;
  wantedMilliHz: number;
  /** What it does. */
  answering = false;
  rateMilliHz: number;
  epoch = 0;
  nextIndex = 0;
  /** The latest block. */
  block: Buffer;
  /** Set to have the next block begin an epoch. */
  renumber = false;
  /** The sampler may have been counting since before the node booted. */
  private samplerEpoch = -1;
  private samplerBase = 0;

  constructor(
    readonly config: NodeConfig,
    readonly sampler: Sampler,
    readonly ring: Ring,
  ) {
    this.json = Buffer.from(JSON.stringify(config.description));
    this.features = Feature.AnswersProbes | (config.card ? Feature.HasCard | Feature.Resends : 0);
    if (config.ringBytes >= 2 * REPORTER_MEMORY) this.features |= Feature.HasLevels;
    this.rowSize = config.description.channels.length * 2;
    // As objects it takes several times the heap of its text.
    config.description = undefined;
    this.rateMilliHz = Math.round(config.rate * 1000);
    this.wantedMilliHz = this.rateMilliHz;
  }

  async boot(): Promise<void> {
    this.epoch = await readSetting(EPOCH_SETTING, 0);
    await this.beginEpoch();
  }

  /** Waits for a block, and returns how many rows it had. */
  async take(): Promise<number> {
    const block = await this.sampler.fetch(this.running, this.wantedMilliHz);
    this.block = block;
    this.answering = !!block && block[SpiBlockField.Channels] * 2 === this.rowSize;
    if (!this.answering) return 0;
    const count = block.getAt(SpiBlockField.Count, 'u16');
    const length = SpiBlockField.Size + count * this.rowSize + CRC_SIZE;
    if (length > block.length) return 0;

    const samplerEpoch = block.getAt(SpiBlockField.Epoch, 'u16');
    const rateMilliHz = block.getAt(SpiBlockField.RateMilliHz, 'u32');
    const index = block.getAt(SpiBlockField.Index, 'u32');
    const jump = (index - this.samplerBase - this.nextIndex) | 0;
    const restarted = samplerEpoch !== this.samplerEpoch || rateMilliHz !== this.rateMilliHz;
    if (restarted || jump !== 0 || this.renumber) {
      // Only a block that changes the numbering is worth checking here.
      if (!isIntact(block, length)) return 0;
      const first = this.samplerEpoch < 0;
      const fresh = first ? rateMilliHz !== this.rateMilliHz : restarted || jump < 0;
      if (fresh || this.renumber) await this.beginEpoch();
      if (first || this.renumber) this.samplerBase = index;
      else if (fresh) this.samplerBase = 0;
      this.renumber = false;
      this.samplerEpoch = samplerEpoch;
      this.rateMilliHz = rateMilliHz;
    } else if (count === 0) {
      return 0;
    }
    const ownIndex = (index - this.samplerBase) >>> 0;
    this.ring.push({ epoch: this.epoch, index: ownIndex, count, rateMilliHz, length }, block);
    this.nextIndex = (ownIndex + count) >>> 0;
    return count;
  }

  /** Stored before it is used, so that no two boots share one. */
  private async beginEpoch(): Promise<void> {
    const epoch = (this.epoch % 0xffff) + 1;
    await writeSetting(EPOCH_SETTING, epoch);
    this.epoch = epoch;
    this.nextIndex = 0;
  }
}
