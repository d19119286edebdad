import type { Bytes } from '../shared/bytes.js';
import { crcTableEntry } from '../shared/checksum.js';

// As an array of numbers the table would take three times the heap.
const table = Buffer.alloc(256 * 4);
for (let byte = 0; byte < 256; byte++) table.setAt(byte * 4, 'i32', crcTableEntry(byte));

/** The contract's `crc32`. */
export function crc32(bytes: Bytes, start: number, end: number): number {
  let crc = -1;
  for (let at = start; at < end; at++) {
    crc = table.getAt(((crc ^ bytes[at]) & 0xff) << 2, 'i32') ^ (crc >>> 8);
  }
  return ~crc;
}
