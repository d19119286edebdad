import { type Allocate, allocateColumns } from './block.js';

const VALUES = 256 * 1024;

/** Lends the same memory again and again, which spares a long offline run most of its garbage. */
export class Arena {
  readonly #memory = new ArrayBuffer(VALUES * Float64Array.BYTES_PER_ELEMENT);
  #used = 0;

  /** The columns hold old values, and are valid until `reset`. */
  readonly allocate: Allocate = (count, length) => {
    const size = length * Float64Array.BYTES_PER_ELEMENT;
    if (this.#used + count * size > this.#memory.byteLength) return allocateColumns(count, length);
    const columns: Float64Array[] = [];
    for (let c = 0; c < count; c++, this.#used += size) {
      columns.push(new Float64Array(this.#memory, this.#used, length));
    }
    return columns;
  };

  reset(): void {
    this.#used = 0;
  }
}
