import type { AlarmEvent } from '../../core/detector.js';

export type Activity = 'idle' | 'walk' | 'jump' | 'squat' | 'unrecognized';
export type Counter = 'steps' | 'jumps' | 'squats';

/** Where a garment, or the feet, say what they find. */
export interface Report {
  /** `undefined` when it cannot tell, as with no working sensor. */
  activity(time: number, activity: Activity | undefined): void;
  count(time: number, counter: Counter, add: number): void;
  hit(time: number, event: Omit<AlarmEvent, 'kind'>): void;
}

/** Tells that a sensor is left out or, with no problem, taken back. */
export type TellProblem = (time: number, problem: string | undefined) => void;

/** Seconds that a state stands after one jump or squat, so that a set of them is one stretch. */
export const REPETITION_HOLD = 1.8;
/** Seconds in the air. */
export const SHORTEST_FLIGHT = 0.12;
export const LONGEST_FLIGHT = 0.9;
/** Seconds over which stillness is judged. */
export const STILL_SECONDS = 1;
