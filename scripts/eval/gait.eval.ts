// The figures of `weft report`, and of the convolutional classifier behind its map.
import { hasData } from '../data.js';
import { printResults } from '../results.js';
import { confidenceResults } from './gait/confidence.js';
import { dayResults } from './gait/day.js';
import { jointResults } from './gait/joints.js';
import { moticonResults } from './gait/moticon.js';
import { insoleResults, stumbleResults } from './gait/unusual.js';

printResults([
  ...(hasData('exports/moticon') ? await moticonResults() : []),
  ...(hasData('insoles') ? await insoleResults() : []),
  ...(hasData('falls') ? await stumbleResults() : []),
  ...(hasData('activities') ? await dayResults() : []),
  ...jointResults(),
  ...(hasData('activities') ? await confidenceResults() : []),
]);
