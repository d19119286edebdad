// Byte offsets in each kind's payload. `Size` is the fixed part.
//
// A node numbers its samples from 0 within an epoch. A new epoch begins at every boot and
// whenever the rate or the channels change. Epoch 0 means "I cannot count my boots".

/** Followed by a `NodeDescription` as UTF-8 JSON. */
export enum DescriptionField {
  Epoch = 0,
  Features = 2,
  RateMilliHz = 4,
  /** Every sample before this one has been framed or dropped, so a loss at the very end counts too. */
  NextIndex = 8,
  Size = 12,
}

export enum Feature {
  AnswersProbes = 1,
  HasCard = 2,
  Resends = 4,
  HasLevels = 8,
  /** Written by the hub: the header's node field is only a stream number. */
  Recorded = 0x8000,
}

/** Followed by `Count` rows, each with one value per channel. Also the layout of `Kind.Backfill`. */
export enum SamplesField {
  Epoch = 0,
  Count = 2,
  Index = 4,
  /** The node's clock at the first row, in microseconds, modulo 2^32. */
  Time = 8,
  Size = 12,
}

export enum StatusField {
  Epoch = 0,
  Running = 2,
  Card = 3,
  /** Samples of this epoch that the uplink was too slow for. */
  Overflowed = 4,
  /** Samples of this epoch that did not reach the card. */
  NotLogged = 8,
  /** Percent, or `BATTERY_UNKNOWN`. */
  Battery = 12,
  Size = 13,
}

export const BATTERY_UNKNOWN = 255;

export enum CardState {
  Absent = 0,
  Logging = 1,
  Full = 2,
  Failed = 3,
}

export enum SetRateField {
  RateMilliHz = 0,
  Size = 4,
}

export enum ProbeField {
  /** The hub's clock in seconds as a 64-bit float. A node copies it without reading it. */
  HubTime = 0,
  Size = 8,
}

export enum ProbeReplyField {
  HubTime = 0,
  /** The node's clock when the probe came in, as in `SamplesField.Time`. */
  NodeTime = 8,
  Epoch = 12,
  Size = 14,
}

export enum ResendField {
  Epoch = 0,
  Index = 2,
  Count = 6,
  Size = 10,
}

/** Like `SamplesField`, with a time that does not wrap. Followed by the rows. */
export enum EvenBlockField {
  Epoch = 0,
  Count = 2,
  Index = 4,
  /** Microseconds as a 64-bit float. */
  Time = 8,
  Size = 16,
}

/** Followed by `Count` times in seconds as 64-bit floats, then the rows. */
export enum TimedBlockField {
  Epoch = 0,
  Count = 2,
  Index = 4,
  Size = 8,
}

/** Three times in seconds as 64-bit floats; NaN for one that is unknown. */
export enum TimingField {
  HubSent = 0,
  Device = 8,
  HubReceived = 16,
  Epoch = 24,
  Size = 26,
}
