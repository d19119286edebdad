export { type BoostingOptions, trainBoosted } from './boosting.js';
export {
  argMax,
  type Predictor,
  type TrainedTrees,
  treePredictor,
  type Trees,
  treesAreSound,
} from './ensemble.js';
export { balancedWeights, type Examples } from './examples.js';
export { type ForestOptions, trainForest, trainTree } from './forest.js';
