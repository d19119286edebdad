// How a DeviceScript node (the SPI controller) takes samples from a sampler.
//
// Every transfer is `SPI_TRANSFER_SIZE` bytes both ways, in mode 0, with chip select low throughout.
// The node sends a request and the sampler a block; the bytes after each mean nothing. The sampler
// makes a block when a transfer ends, and sends it in the next, at least `SPI_PAUSE_MS` later.
// It sends no row twice. Rows that are not fetched in time are dropped: a jump in `Index`.

export const SPI_MARK = 0x53f7;
export const SPI_VERSION = 1;
export const SPI_HERTZ = 4000000;
export const SPI_PAUSE_MS = 1;
/** The fixed part of a block, 64 rows of 12 channels, and the CRC. */
export const SPI_TRANSFER_SIZE = 1564;

/** The state that the node wants. It is repeated in every transfer, so a lost one does no harm. */
export enum SpiRequestField {
  Mark = 0,
  Version = 2,
  /** 1 to sample, 0 to stop. */
  Running = 3,
  /** 0, or a rate that the sampler cannot do, leaves the rate as it is. */
  RateMilliHz = 4,
  /** CRC-32 of the bytes before it. */
  Crc = 8,
  Size = 12,
}

/** Followed by `Count` rows of `Channels` 16-bit values, then the CRC-32 of all before it. */
export enum SpiBlockField {
  Mark = 0,
  Version = 2,
  Channels = 3,
  /** The sampler's own: it changes when the sampler boots or changes its rate. */
  Epoch = 4,
  /** May be 0. */
  Count = 6,
  Index = 8,
  /** The sampler's clock at the first row, in microseconds, modulo 2^32. */
  Time = 12,
  /** The same clock when the transfer before this one ended, to relate it to the node's. */
  Clock = 16,
  RateMilliHz = 20,
  Size = 24,
}
