/** One way of reading a link's bytes. */
export interface Protocol {
  /** The devices heard so far. */
  readonly nodes: readonly string[];
  /** True if the bytes held anything that it understands. */
  push(chunk: Uint8Array): boolean;
  end(): void;
}
