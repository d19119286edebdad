import { crc32 } from './checksum.js';
import {
  CRC_SIZE,
  FORMAT_VERSION,
  frameSize,
  Header,
  isHeader,
  START_MARK_0,
} from '../shared/frame.js';

export function isIntact(bytes: Buffer, length: number): boolean {
  return bytes.getAt(length - CRC_SIZE, 'i32') === crc32(bytes, 0, length - CRC_SIZE);
}

/** Cuts bytes into frames, in one buffer: a heap that is never compacted would splinter otherwise. */
export class FrameReader {
  /** Begins with the frame that `next` has found. */
  readonly held: Buffer;
  private filled = 0;
  private found = 0;

  /**
   * Frames over `limit` bytes are skipped, and there is room for `spare` bytes behind one. With
   * `checked` off only headers are checked, for frames whose checksum is passed on.
   */
  constructor(
    private readonly limit: number,
    spare: number,
    private readonly checked: boolean,
  ) {
    this.held = Buffer.alloc(limit + spare);
  }

  /** Returns how many bytes it had room for. */
  push(chunk: Buffer, start: number, length: number): number {
    const taken = Math.min(length, this.held.length - this.filled);
    this.held.blitAt(this.filled, chunk, start, taken);
    this.filled += taken;
    return taken;
  }

  /** Lets go of the frame before, and returns the size of the next, or 0. */
  next(): number {
    const held = this.held;
    this.drop(this.found);
    this.found = 0;
    while (this.filled >= Header.Size) {
      const size = frameSize(held.getAt(Header.Length, 'u16'));
      if (
        size <= this.limit &&
        held[Header.Version] === FORMAT_VERSION &&
        isHeader(held, 0, crc32)
      ) {
        if (size > this.filled) return 0;
        if (!this.checked || isIntact(held, size)) {
          this.found = size;
          return size;
        }
      }
      const mark = held.indexOf(START_MARK_0, 1, this.filled);
      this.drop(mark < 0 ? this.filled : mark);
    }
    return 0;
  }

  clear(): void {
    this.filled = 0;
    this.found = 0;
  }

  private drop(count: number): void {
    if (count > 0 && count < this.filled) this.held.rotate(count, 0, this.filled);
    this.filled -= count;
  }
}
