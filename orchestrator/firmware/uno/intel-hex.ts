import { WeftError } from '../../core/errors.js';

const DATA_RECORD = 0;

/** The flash memory that an Intel HEX file describes; what it leaves out is erased. */
export function readIntelHex(text: string, size: number): Uint8Array {
  const memory = new Uint8Array(size).fill(0xff);
  for (const line of text.trim().split(/\s+/)) {
    const record = Buffer.from(line.slice(1), 'hex');
    const sum = record.reduce((total, byte) => total + byte, 0);
    if (record.length !== record[0] + 5 || sum % 256 !== 0) {
      throw new WeftError('format', `a damaged line of Intel HEX: ${line.slice(0, 60)}`);
    }
    if (record[3] === DATA_RECORD) memory.set(record.subarray(4, -1), record.readUInt16BE(1));
  }
  return memory;
}
