/** The latest rows of a few columns, each contiguous: the rows held are `start` up to `end`. */
export class History {
  readonly columns: readonly Float64Array[];
  end = 0;

  constructor(
    width: number,
    private readonly keep: number,
  ) {
    this.columns = Array.from({ length: width }, () => new Float64Array(4 * keep));
  }

  get start(): number {
    return Math.max(0, this.end - this.keep);
  }

  /** Makes room for a row, and gives its position. Earlier positions are void after it. */
  append(): number {
    if (this.end === 4 * this.keep) {
      for (const column of this.columns) column.copyWithin(0, this.start, this.end);
      this.end = this.keep;
    }
    return this.end++;
  }
}
