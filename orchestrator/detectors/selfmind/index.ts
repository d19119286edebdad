import type { Detector } from '../../core/detector.js';
import type { Suit } from '../../suit/schema.js';

export function createSelfMindDetector(suit?: Suit): Detector {
  void suit;
  return { name: 'selfmind', push: () => [] };
}
