// The DeviceScript node's card: a label in sector 0, then a log that only ever grows.
//
// No sector is written twice and there is no table to keep up, so a power cut can cost only the
// sector that was being written. The sectors' contents, joined, are `.weft` files.

import { type Bytes, readU16, readU32 } from './bytes.js';
import type { Checksum } from './checksum.js';

export const SECTOR_SIZE = 512;
/** `WEFT` */
export const CARD_MARK = 0x54464557;
export const CARD_VERSION = 1;

export enum LabelField {
  Mark = 0,
  Version = 4,
  /** Drawn when the card is formatted, so that sectors from before are not taken for the log. */
  CardId = 8,
  Sectors = 12,
}

/** Followed by `Used` bytes of frames. A batch begins with a new sector and a whole frame. */
export enum SectorField {
  CardId = 0,
  /** The number of the file that it belongs to, from 1. */
  File = 4,
  /** Of the first sample of its batch, as is `Epoch`. */
  Index = 8,
  Epoch = 12,
  /** How many sectors of its batch come before it. */
  Place = 14,
  Used = 16,
  /** Low half of the CRC of the bytes before it. */
  Check = 18,
  Size = 20,
}

export function isLogSector(sector: Bytes, cardId: number, checksum: Checksum): boolean {
  return (
    readU32(sector, SectorField.CardId) === cardId &&
    readU16(sector, SectorField.Used) <= SECTOR_SIZE - SectorField.Size &&
    readU16(sector, SectorField.Check) === (checksum(sector, 0, SectorField.Check) & 0xffff)
  );
}
