// The labels that mean something to weft.
import { type AlarmEvent, SCORED_STATES, type ScoredState } from '../core/detector.js';

/** A row with such a label holds one brief event, somewhere in it. */
export function isEvent(label: string): boolean {
  return ['hit', 'fall'].includes(label.toLowerCase());
}

export function alarmOf(label: string): AlarmEvent['kind'] | undefined {
  const name = label.toLowerCase();
  if (name === 'fall') return 'fall';
  return name === 'hit' || name === 'anomaly' ? 'hit' : undefined;
}

export function stateOf(label: string): ScoredState | undefined {
  const name = label.toLowerCase();
  return name === 'other' ? 'unrecognized' : SCORED_STATES.find((state) => state === name);
}

/** The counts that one repetition adds to. */
export function countersOf(label: string): string[] {
  const state = stateOf(label);
  return state === 'jump' || state === 'squat' ? [label, `${state}s`] : [label];
}

export function distinct<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
