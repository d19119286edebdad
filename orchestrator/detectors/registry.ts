import type { Detector } from '../core/detector.js';
import { WeftError } from '../core/errors.js';
import type { Suit } from '../suit/schema.js';

export interface DetectorChoice {
  /** As in `--detector`. */
  readonly name?: string;
  /** The path of a model file. */
  readonly model?: string;
  readonly suit?: Suit;
  readonly live?: boolean;
}

const BUILT_IN = new Map<string, (suit: Suit | undefined) => Promise<Detector[]>>([
  ['default', async (suit) => [(await import('./default.js')).createDefaultDetector(suit)]],
  [
    'selfmind',
    async (suit) => [(await import('./selfmind/index.js')).createSelfMindDetector(suit)],
  ],
]);

/** Fresh detectors for one run or one file. */
export async function createDetectors({
  name = 'default',
  suit,
}: DetectorChoice): Promise<Detector[]> {
  const create = BUILT_IN.get(name);
  if (!create) {
    throw new WeftError(
      'usage',
      `no detector "${name}"; choose ${[...BUILT_IN.keys()].join(', ')}`,
    );
  }
  return create(suit);
}
