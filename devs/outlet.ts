import { Kind } from '../shared/frame.js';
import { Feature, SamplesField } from '../shared/payloads.js';
import { SpiBlockField } from '../shared/spi.js';
import { Framer, type StreamState } from './framer.js';
import { headChecksum, ROWS_AT } from './reseal.js';
import type { Entry } from './ring.js';
import type { Intake } from './sampling/intake.js';

/** One reader of the ring. It makes frames of the blocks, and counts those that it was too late for. */
export class Outlet {
  readonly framer = new Framer();
  readonly stream: StreamState;
  position = 0;
  /** Samples of this epoch that were skipped. */
  missed = 0;
  /** Every so many samples one goes out. */
  private stride = 1;

  /** Above `maxRate` samples a second, samples are thinned out. */
  constructor(
    private readonly intake: Intake,
    private readonly maxRate: number,
  ) {
    this.stream = {
      node: intake.config.id,
      features: 0,
      json: intake.json,
      epoch: 0,
      rateMilliHz: 0,
      nextIndex: 0,
    };
    this.begin(intake.epoch, intake.rateMilliHz);
  }

  /** The entry that `next` deals with, if there is one. */
  peek(): Entry {
    const ring = this.intake.ring;
    if (this.position < ring.tail) this.position = ring.tail;
    return this.position < ring.head ? ring.entryAt(this.position) : undefined;
  }

  hasMore(): boolean {
    return this.position < this.intake.ring.head;
  }

  /** Makes a frame of samples or the description of a new epoch, and returns its size, or 0. */
  next(): number {
    const entry = this.peek();
    if (!entry) return 0;
    if (entry.epoch !== this.stream.epoch && this.followEpoch()) return this.describe();
    this.missed += this.advance(entry.index);
    this.intake.ring.copyBlock(this.position, entry, this.framer.frame);
    const index = this.stream.nextIndex;
    const count = this.pass(entry);
    if (count === 0) return 0;
    return this.isThinned() ? this.thin(entry, index, count) : this.whole(entry);
  }

  /** Takes on the next entry's epoch, and says whether that is a new one. */
  followEpoch(): boolean {
    const entry = this.peek();
    if (!entry || entry.epoch === this.stream.epoch) return false;
    this.begin(entry.epoch, entry.rateMilliHz);
    return true;
  }

  /** Gives up the blocks that are about to be overwritten, and takes that for no overflow. */
  resume(): void {
    const ring = this.intake.ring;
    for (let entry = this.peek(); ring.head - this.position > ring.size / 2; entry = this.peek()) {
      this.position = ring.after(this.position, entry);
    }
    this.followEpoch();
    if (this.hasMore()) this.advance(this.peek().index);
  }

  /** Gives up all that waits. */
  discard(): void {
    for (let entry = this.peek(); entry; entry = this.peek()) {
      this.followEpoch();
      this.missed += this.pass(entry);
    }
  }

  describe(): number {
    return this.framer.describe(this.stream);
  }

  isThinned(): boolean {
    return this.stride > 1;
  }

  private begin(epoch: number, rateMilliHz: number): void {
    this.stride = Math.ceil(rateMilliHz / 1000 / this.maxRate);
    this.stream.features = this.intake.features & ~(this.isThinned() ? Feature.Resends : 0);
    this.stream.epoch = epoch;
    this.stream.rateMilliHz = Math.round(rateMilliHz / this.stride);
    this.stream.nextIndex = 0;
    this.missed = 0;
  }

  private pass(entry: Entry): number {
    this.position = this.intake.ring.after(this.position, entry);
    return this.advance(entry.index + entry.count);
  }

  /** Goes on to sample `index` of the full rate, and returns by how many of its own. */
  private advance(index: number): number {
    const before = this.stream.nextIndex;
    this.stream.nextIndex = Math.ceil(index / this.stride) >>> 0;
    return Math.max(0, (this.stream.nextIndex - before) | 0);
  }

  private whole(entry: Entry): number {
    const framer = this.framer;
    const oldHead = headChecksum(framer.frame);
    const time = framer.frame.getAt(SpiBlockField.Time, 'u32');
    framer.numberRows(entry.epoch, entry.index, entry.count, time);
    return framer.reseal(oldHead, Kind.Samples, this.stream.node, entry.length);
  }

  private thin(entry: Entry, index: number, count: number): number {
    const frame = this.framer.frame;
    const rowSize = this.intake.rowSize;
    const first = index * this.stride - entry.index;
    for (let row = 0; row < count; row++) {
      const from = ROWS_AT + (first + row * this.stride) * rowSize;
      frame.blitAt(ROWS_AT + row * rowSize, frame, from, rowSize);
    }
    const late = Math.round((first * 1e9) / entry.rateMilliHz);
    this.framer.numberRows(
      entry.epoch,
      index,
      count,
      frame.getAt(SpiBlockField.Time, 'u32') + late,
    );
    return this.framer.seal(Kind.Samples, this.stream.node, SamplesField.Size + count * rowSize);
  }
}
