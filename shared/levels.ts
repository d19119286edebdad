// Levels of transmission: what the hub asks of a node with `Kind.SetLevel`, and what comes back as
// `Kind.Summary` in place of samples.

/** Samples a second at most, above the raw level. */
export const MAX_LEVEL_RATE = 200;
export const MAX_PLAN_BYTES = 3600;
export const MAX_PLAN_CHANNELS = 12;
export const MAX_PLAN_LABELS = 32;
/** A weight is a 32-bit integer in these parts of 1, and a feature in these parts of a count. */
export const WEIGHT_UNIT = 4194304;
export const FEATURE_UNIT = 256;
export const NO_LABEL = 255;

/** A piece of a plan, followed by its bytes. Pieces come in order. A `Total` of 0 asks for raw samples. */
export enum SetLevelField {
  Offset = 0,
  Total = 2,
  Size = 4,
}

/** Followed by a `Plan` as JSON, then for each label a weight per feature. */
export enum PlanField {
  JsonLength = 0,
  Size = 2,
}

/** When to speak. The numbers are in hops from one window to the next. */
export interface Duty {
  first: number;
  /** Added to the interval when the activity is the one last sent. With 0 the interval is fixed. */
  growth: number;
  longest: number;
  /** Whether a change of activity is sent at once. */
  eager: boolean;
}

/** Three columns, and what turns their counts into g. */
export interface Accelerometer {
  columns: number[];
  zero: number[];
  perG: number[];
}

export interface Plan {
  /** Comes back in every summary. */
  id: number;
  rateMilliHz: number;
  /** Samples that are averaged into one row, and rows in a hop. A window is two hops. */
  average: number;
  hop: number;
  columns: number[];
  /** Whether features are sent with the activity. */
  features: boolean;
  /** Per column, for `inputsOf`, and per label. Empty without a model. */
  floors: number[];
  biases: number[];
  duty: Duty;
  /** The one that is watched for falls. */
  accelerometer?: Accelerometer;
}

export enum SummaryField {
  Plan = 0,
  Part = 1,
  /** Seconds for which the node may now be silent. */
  Silence = 2,
  /** The node's clock when this was sent, and at its first row, as in `SamplesField.Time`. */
  Now = 4,
  Time = 8,
  Size = 12,
}

export enum SummaryPart {
  /** The raw samples end here. */
  Begun = 0,
  /** The node cannot follow the plan, and goes on with raw samples. */
  Refused = 1,
  /** Followed by a byte each for label and confidence, then any features as 32-bit integers. */
  Window = 2,
  /**
   * Followed by rows of the accelerometer's three counts, each as its step `s` from the row before,
   * or from 0: the number `2s`, or `-2s - 1` below 0, seven bits to a byte, the low ones first, with
   * the top bit set in all bytes but the last.
   */
  Impact = 3,
}
