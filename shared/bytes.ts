/** What a `Uint8Array` and a DeviceScript `Buffer` have in common. */
export interface Bytes {
  [index: number]: number;
  readonly length: number;
}

export function readU16(bytes: Bytes, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function readU32(bytes: Bytes, at: number): number {
  return readU16(bytes, at) + readU16(bytes, at + 2) * 65536;
}

export function writeU16(bytes: Bytes, at: number, value: number): void {
  bytes[at] = value & 0xff;
  bytes[at + 1] = (value >> 8) & 0xff;
}

export function writeU32(bytes: Bytes, at: number, value: number): void {
  writeU16(bytes, at, value & 0xffff);
  writeU16(bytes, at + 2, value >>> 16);
}
