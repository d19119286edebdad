import type { Block } from './block.js';

/** The states that a detector can score. */
export const SCORED_STATES = ['unrecognized', 'anomaly', 'idle', 'walk', 'jump', 'squat'] as const;
export type ScoredState = (typeof SCORED_STATES)[number];
export type State = 'startup' | 'sync_nodes' | ScoredState;

/** From 0 to 1. A state that is left out scores 0. */
export type Scores = Readonly<Partial<Record<ScoredState, number>>>;

export interface AlarmEvent {
  readonly kind: 'hit' | 'fall';
  /** When it happened, which may be before it was found. */
  readonly time: number;
  readonly score: number;
  /** Where it was seen. */
  readonly stream?: string;
  readonly channels?: readonly string[];
}

/** What a detector has to say. `time` is that of the sample at which it knew. */
export type Finding = { readonly time: number } & (
  | {
      readonly type: 'scores';
      readonly scores: Scores;
      /** Seconds that they stand unless replaced. Default 3. */
      readonly validFor?: number;
    }
  /** Raises `anomaly` at once. */
  | { readonly type: 'event'; readonly event: AlarmEvent }
  /** Adds to `steps`, `jumps`, `squats`, or the count of a movement of the user's own. */
  | { readonly type: 'count'; readonly counter: string; readonly add: number }
  /** A model's label for the stretch `start..end`. */
  | {
      readonly type: 'activity';
      readonly label: string;
      readonly start: number;
      readonly end: number;
      readonly confidence: number;
    }
  /** Something to tell the user. */
  | { readonly type: 'notice'; readonly message: string }
  /** A sensor is left out for the reason given or, with none, taken back. */
  | {
      readonly type: 'sensor';
      readonly stream: string;
      readonly channel: string;
      readonly problem: string | undefined;
    }
);

/**
 * Sees every block of every stream. What it finds must not depend on where one block ends and the
 * next begins, nor on the wall clock: then a recording gives the same result as the live run.
 */
export interface Detector {
  readonly name: string;
  /** One that returns a promise is waited for offline; live, sampling goes on beside it. */
  push(block: Block): readonly Finding[] | Promise<readonly Finding[]>;
  /** The input is over: say what is still pending, and let go of everything. */
  end?(): readonly Finding[] | Promise<readonly Finding[]>;
}
