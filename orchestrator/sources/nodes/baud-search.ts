import { hubTime } from '../../core/source.js';
import type { Link } from '../link.js';

/** Longer than a node takes to repeat its description. */
const SECONDS_PER_TRY = 1.2;
const MIN_GARBLED_BYTES = 16;

const isText = (byte: number): boolean =>
  (byte >= 0x20 && byte < 0x7f) || byte === 10 || byte === 13 || byte === 9;

/** Tries the next baud rate while the bytes are garbled. Silence and boot text prove nothing. */
export class BaudSearch {
  #position = 0;
  #garbled = 0;
  #garbledSince = 0;
  #found = false;

  constructor(
    private readonly link: Link,
    private readonly bauds: readonly number[],
    private readonly now = hubTime,
  ) {}

  observe(chunk: Uint8Array, understood: boolean): void {
    this.#found ||= understood || this.bauds.length < 2;
    if (this.#found) return;
    if (this.#garbled === 0) this.#garbledSince = this.now();
    for (const byte of chunk) if (!isText(byte)) this.#garbled++;
    if (this.#garbled < MIN_GARBLED_BYTES || this.now() - this.#garbledSince < SECONDS_PER_TRY)
      return;
    this.#garbled = 0;
    this.#position = (this.#position + 1) % this.bauds.length;
    void this.link.setBaud?.(this.bauds[this.#position]);
  }
}
