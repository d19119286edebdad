// A checksum over every sample would take most of an interpreter's time. A CRC is linear, so the
// sampler's can be corrected for a new header without reading the rows. Damage on the SPI wires or
// on the card then still shows at the hub.
import type { Bytes } from '../shared/bytes.js';
import { CRC_POLYNOMIAL } from '../shared/checksum.js';
import { crc32 } from './checksum.js';
import { Header, type Kind, sealFrame } from '../shared/frame.js';
import { SamplesField } from '../shared/payloads.js';

/** Rows begin here in a sampler's block and in a frame alike. */
export const ROWS_AT = Header.Size + SamplesField.Size;
const ONE = 1 << 31;
const X_TO_THE_8 = 1 << 23;
const CACHED_SHIFTS = 7;

const cachedLengths: number[] = [];
const cachedShifts: number[] = [];

/** Of two polynomials, modulo the CRC's. */
function multiply(left: number, right: number): number {
  let product = 0;
  for (; left !== 0; left <<= 1) {
    if (left < 0) product ^= right;
    right = right & 1 ? (right >>> 1) ^ CRC_POLYNOMIAL : right >>> 1;
  }
  return product;
}

/** The factor by which `length` more bytes move a difference between two checksums. */
function shiftBy(length: number): number {
  const slot = length % CACHED_SHIFTS;
  if (cachedLengths[slot] !== length) {
    let shift = ONE;
    let square = X_TO_THE_8;
    for (let left = length; left > 0; left >>= 1) {
      if (left & 1) shift = multiply(square, shift);
      square = multiply(square, square);
    }
    cachedLengths[slot] = length;
    cachedShifts[slot] = shift;
  }
  return cachedShifts[slot];
}

/** Take this before changing anything ahead of the rows. */
export function headChecksum(bytes: Buffer): number {
  return crc32(bytes, 0, ROWS_AT);
}

/** Seals rows that already end in a checksum, made when `headChecksum` was `oldHead`. */
export function reseal(
  frame: Buffer,
  oldHead: number,
  kind: Kind,
  node: number,
  sequence: number,
  length: number,
): void {
  const end = Header.Size + length;
  const oldChecksum = frame.getAt(end, 'i32');
  sealFrame(frame, kind, node, sequence, length, checkHead);
  if (end === ROWS_AT) return;
  const change = oldHead ^ frame.getAt(end, 'i32');
  frame.setAt(end, 'i32', oldChecksum ^ multiply(shiftBy(end - ROWS_AT), change));
}

function checkHead(bytes: Bytes, start: number, end: number): number {
  return crc32(bytes, start, Math.min(end, ROWS_AT));
}
