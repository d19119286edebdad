import type { Detector } from '../core/detector.js';
import type { Suit } from '../suit/schema.js';
import { createForceDetector } from './force/index.js';

export function createDefaultDetector(suit?: Suit): Detector {
  return createForceDetector(suit);
}
