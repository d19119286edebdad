import type { Bytes } from './bytes.js';

/** CRC-32 as in zlib and Ethernet, reflected. Signed, so that a small VM keeps it an integer. */
export const CRC_POLYNOMIAL = 0xedb88320 | 0;

/** Returns the 32 bits of the checksum of `bytes[start..end)` as a signed integer. */
export type Checksum = (bytes: Bytes, start: number, end: number) => number;

export function crcTableEntry(byte: number): number {
  let entry = byte;
  for (let bit = 0; bit < 8; bit++) {
    entry = entry & 1 ? (entry >>> 1) ^ CRC_POLYNOMIAL : entry >>> 1;
  }
  return entry;
}

const table: number[] = [];

export function crc32(bytes: Bytes, start: number, end: number): number {
  while (table.length < 256) table.push(crcTableEntry(table.length));
  let crc = -1;
  for (let at = start; at < end; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc;
}
