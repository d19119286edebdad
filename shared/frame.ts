import { type Bytes, readU16, writeU16, writeU32 } from './bytes.js';
import type { Checksum } from './checksum.js';

/** 0xF7 never occurs in UTF-8, so boot text cannot look like a frame. */
export const START_MARK_0 = 0xf7;
export const START_MARK_1 = 0x57;
export const FORMAT_VERSION = 1;
export const CRC_SIZE = 4;
export const MAX_PAYLOAD = 16384;
export const MAX_CHANNELS = 128;
/** In a command: whichever node is on this link. No node has this id. */
export const ANY_NODE = 0;

/** Byte offsets in the header. Every integer in the format is little-endian. */
export enum Header {
  Mark = 0,
  Version = 2,
  Kind = 3,
  Node = 4,
  Sequence = 6,
  Length = 8,
  /** Low half of the CRC of the bytes before it: a damaged length never makes a reader wait. */
  Check = 10,
  Size = 12,
}

export enum Kind {
  // From a node
  Description = 1,
  Samples = 2,
  Status = 3,
  ProbeReply = 4,
  /** Samples read back from the card on request; laid out like `Samples`. */
  Backfill = 5,
  /** In place of samples, above the raw level; see levels.ts, also for `SetLevel`. */
  Summary = 6,

  // To a node
  Describe = 16,
  Start = 17,
  Stop = 18,
  SetRate = 19,
  Probe = 20,
  Resend = 21,
  SetLevel = 22,

  // Only in the hub's recordings
  EvenBlock = 32,
  TimedBlock = 33,
  Timing = 34,
  Note = 35,
  /** Samples fetched from a card, which fill an earlier gap; laid out like `EvenBlock`. */
  LateBlock = 36,
}

export function frameSize(payloadLength: number): number {
  return Header.Size + payloadLength + CRC_SIZE;
}

/** Writes header and CRC around a payload that already lies at `Header.Size`. Returns the frame's size. */
export function sealFrame(
  frame: Bytes,
  kind: Kind,
  node: number,
  sequence: number,
  payloadLength: number,
  checksum: Checksum,
): number {
  frame[Header.Mark] = START_MARK_0;
  frame[Header.Mark + 1] = START_MARK_1;
  frame[Header.Version] = FORMAT_VERSION;
  frame[Header.Kind] = kind;
  writeU16(frame, Header.Node, node);
  writeU16(frame, Header.Sequence, sequence);
  writeU16(frame, Header.Length, payloadLength);
  writeU16(frame, Header.Check, checksum(frame, 0, Header.Check));
  const end = Header.Size + payloadLength;
  writeU32(frame, end, checksum(frame, 0, end));
  return end + CRC_SIZE;
}

/** Whether the `Header.Size` bytes at `at` are an undamaged header, of any format version. */
export function isHeader(bytes: Bytes, at: number, checksum: Checksum): boolean {
  return (
    bytes[at] === START_MARK_0 &&
    bytes[at + 1] === START_MARK_1 &&
    readU16(bytes, at + Header.Length) <= MAX_PAYLOAD &&
    readU16(bytes, at + Header.Check) === (checksum(bytes, at, at + Header.Check) & 0xffff)
  );
}
