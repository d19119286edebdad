import { appendFileSync, closeSync, openSync, readdirSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CardState } from '../../../shared/index.js';
import { systemCode } from '../../core/errors.js';
import type { CardFault } from '../port.js';

/** A folder that stands for a card's file system: the card's half of firmware-c/core/port.h. */
export class FolderCard {
  fault: CardFault = 'none';
  /** Milliseconds that the next write takes. */
  stall = 0;
  #appendTo = '';

  constructor(private readonly folder: string) {}

  mount(): { state: CardState; names: string[] } {
    if (this.fault === 'absent') return { state: CardState.Absent, names: [] };
    return { state: CardState.Logging, names: readdirSync(this.folder) };
  }

  create(name: string): CardState {
    this.#appendTo = join(this.folder, name);
    return this.#write(() => writeFileSync(this.#appendTo, '', { flag: 'wx' }));
  }

  append(bytes: Uint8Array): CardState {
    return this.#write(() => appendFileSync(this.#appendTo, bytes));
  }

  read(name: string, offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(this.fault === 'absent' ? 0 : length);
    let file: number | undefined;
    try {
      file = openSync(join(this.folder, name), 'r');
      return bytes.subarray(0, readSync(file, bytes, { position: offset }));
    } catch {
      return bytes.subarray(0, 0);
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }

  #write(work: () => void): CardState {
    if (this.fault !== 'none') return this.fault === 'full' ? CardState.Full : CardState.Failed;
    try {
      work();
      return CardState.Logging;
    } catch (error) {
      return systemCode(error) === 'ENOSPC' ? CardState.Full : CardState.Failed;
    }
  }
}
