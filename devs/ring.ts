enum Record {
  Length = 0,
  Epoch = 2,
  Index = 4,
  Count = 8,
  RateMilliHz = 10,
  Size = 14,
}

/** The node's own numbering of a sampler's block, which is `length` bytes. */
export interface Entry {
  epoch: number;
  index: number;
  count: number;
  rateMilliHz: number;
  length: number;
}

/**
 * The latest blocks, in one buffer made at boot. Writing never waits: the oldest blocks go, and a
 * reader that had not got to them finds a jump in the index. Positions count bytes and only grow.
 */
export class Ring {
  head = 0;
  tail = 0;
  readonly bytes: Buffer;
  /** A position that lies at the start of `bytes`. */
  private origin = 0;
  private readonly record = Buffer.alloc(Record.Size);

  constructor(public size: number) {
    this.bytes = Buffer.alloc(size);
  }

  /** Keeps to the first `size` bytes of its buffer, and keeps the blocks that fit. */
  resize(size: number): void {
    if (size === this.size) return;
    this.trimTo(size);
    this.bytes.rotate(this.offsetOf(this.tail), 0, this.size);
    this.origin = this.tail;
    this.size = size;
  }

  push(entry: Entry, block: Buffer): void {
    this.trimTo(this.size - Record.Size - entry.length);
    const record = this.record;
    record.setAt(Record.Length, 'u16', entry.length);
    record.setAt(Record.Epoch, 'u16', entry.epoch);
    record.setAt(Record.Index, 'u32', entry.index);
    record.setAt(Record.Count, 'u16', entry.count);
    record.setAt(Record.RateMilliHz, 'u32', entry.rateMilliHz);
    this.append(record, Record.Size);
    this.append(block, entry.length);
  }

  /** `position` must lie from `tail` to before `head`. */
  entryAt(position: number): Entry {
    const record = this.record;
    this.copyOut(position, record, Record.Size);
    return {
      epoch: record.getAt(Record.Epoch, 'u16'),
      index: record.getAt(Record.Index, 'u32'),
      count: record.getAt(Record.Count, 'u16'),
      rateMilliHz: record.getAt(Record.RateMilliHz, 'u32'),
      length: record.getAt(Record.Length, 'u16'),
    };
  }

  copyBlock(position: number, entry: Entry, target: Buffer): void {
    this.copyOut(position + Record.Size, target, entry.length);
  }

  after(position: number, entry: Entry): number {
    return position + Record.Size + entry.length;
  }

  private trimTo(size: number): void {
    while (this.head - this.tail > size) {
      this.copyOut(this.tail, this.record, Record.Size);
      this.tail += Record.Size + this.record.getAt(Record.Length, 'u16');
    }
  }

  private append(source: Buffer, length: number): void {
    const at = this.offsetOf(this.head);
    const room = this.size - at;
    this.bytes.blitAt(at, source, 0, Math.min(length, room));
    if (length > room) this.bytes.blitAt(0, source, room, length - room);
    this.head += length;
  }

  private copyOut(position: number, target: Buffer, length: number): void {
    const at = this.offsetOf(position);
    const room = this.size - at;
    target.blitAt(0, this.bytes, at, length);
    if (length > room) target.blitAt(room, this.bytes, 0, length - room);
  }

  /** The VM's `%` works on 32 bits, which positions outgrow in half a day. */
  private offsetOf(position: number): number {
    const distance = position - this.origin;
    return distance - Math.floor(distance / this.size) * this.size;
  }
}
