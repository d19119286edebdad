/** Cuts text into lines at any line end. One that is too long is dropped, not kept in memory. */
export class LineCutter {
  #rest = '';
  #overlong = false;

  constructor(private readonly maxLength: number) {}

  /** The lines that `text` completes, empty ones left out; undefined for one that was too long. */
  push(text: string): (string | undefined)[] {
    const pieces = text.split(/[\r\n]/);
    const lines: (string | undefined)[] = [];
    pieces.forEach((piece, at) => {
      this.#overlong ||= this.#rest.length + piece.length > this.maxLength;
      this.#rest = this.#overlong ? '' : this.#rest + piece;
      if (at === pieces.length - 1) return;
      if (this.#overlong || this.#rest !== '') lines.push(this.#overlong ? undefined : this.#rest);
      this.#rest = '';
      this.#overlong = false;
    });
    return lines;
  }
}
