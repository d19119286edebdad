/**
 * Any number of trees as plain JSON. Nodes are in pre-order: a split's left child is the next node.
 * A value above the threshold goes right; a missing one goes left.
 */
export interface Trees {
  readonly inputs: number;
  readonly classes: number;
  /** How the summed votes become probabilities. */
  readonly combine: 'share' | 'softmax';
  readonly roots: number[];
  /** Per node: a split's input, or minus the number of a leaf's votes. */
  readonly feature: number[];
  readonly threshold: number[];
  /** Per node: a split's right child, or a leaf's first vote. */
  readonly link: number[];
  readonly voteClass: number[];
  readonly voteValue: number[];
}

export interface TrainedTrees {
  readonly trees: Trees;
  /** Each input's share of the gain of all splits. */
  readonly importance: Float64Array;
}

export class TreeWriter {
  readonly #trees: Trees;
  readonly #gains: Float64Array;

  constructor(inputs: number, classes: number, combine: Trees['combine']) {
    const nodes = { roots: [], feature: [], threshold: [], link: [] };
    this.#trees = { inputs, classes, combine, ...nodes, voteClass: [], voteValue: [] };
    this.#gains = new Float64Array(inputs);
  }

  beginTree(): void {
    this.#trees.roots.push(this.#trees.feature.length);
  }

  split(
    feature: number,
    threshold: number,
    gain: number,
    left: () => void,
    right: () => void,
  ): void {
    const node = this.#add(feature, threshold, 0);
    this.#gains[feature] += gain;
    left();
    this.#trees.link[node] = this.#trees.feature.length;
    right();
  }

  leaf(votes: readonly (readonly [label: number, value: number])[]): void {
    this.#add(-votes.length, 0, this.#trees.voteClass.length);
    for (const [label, value] of votes) {
      this.#trees.voteClass.push(label);
      this.#trees.voteValue.push(Number(value.toPrecision(3)) || 0);
    }
  }

  finish(): TrainedTrees {
    const total = this.#gains.reduce((sum, gain) => sum + gain, 0) || 1;
    return { trees: this.#trees, importance: this.#gains.map((gain) => gain / total) };
  }

  #add(feature: number, threshold: number, link: number): number {
    this.#trees.threshold.push(threshold);
    this.#trees.link.push(link);
    return this.#trees.feature.push(feature) - 1;
  }
}

/** Gives a row's probability of each class, in `out` if one is passed. */
export type Predictor = (row: ArrayLike<number>, out?: Float64Array) => Float64Array;

export function treePredictor(trees: Trees): Predictor {
  const [roots, feature, link, voteClass] = [
    trees.roots,
    trees.feature,
    trees.link,
    trees.voteClass,
  ].map((values) => Int32Array.from(values));
  const threshold = Float64Array.from(trees.threshold);
  const voteValue = Float64Array.from(trees.voteValue);
  return (row, out = new Float64Array(trees.classes)) => {
    out.fill(0);
    for (let t = 0; t < roots.length; t++) {
      let node = roots[t];
      while (feature[node] >= 0)
        node = row[feature[node]] > threshold[node] ? link[node] : node + 1;
      const end = link[node] - feature[node];
      for (let vote = link[node]; vote < end; vote++) out[voteClass[vote]] += voteValue[vote];
    }
    return trees.combine === 'softmax' ? softmax(out) : toShares(out);
  };
}

/** Scales in place to a sum of 1. */
export function toShares(values: Float64Array): Float64Array {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  for (let i = 0; i < values.length; i++) values[i] = sum > 0 ? values[i] / sum : 1 / values.length;
  return values;
}

/** In place. */
export function softmax(scores: Float64Array): Float64Array {
  const highest = scores[argMax(scores)];
  for (let i = 0; i < scores.length; i++) scores[i] = Math.exp(scores[i] - highest);
  return toShares(scores);
}

export function argMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** For trees from a file: every walk must end, at a leaf whose votes exist. */
export function treesAreSound(trees: Trees): boolean {
  const { inputs, classes, roots, feature, threshold, link, voteClass, voteValue } = trees;
  const nodes = feature.length;
  const within = (value: number, low: number, end: number): boolean =>
    Number.isInteger(value) && value >= low && value < end;
  return (
    threshold.length === nodes &&
    link.length === nodes &&
    voteValue.length === voteClass.length &&
    roots.every((root) => within(root, 0, nodes)) &&
    voteClass.every((label) => within(label, 0, classes)) &&
    feature.every(
      (input, node) =>
        within(input, -classes, inputs) &&
        (input >= 0
          ? within(link[node], node + 2, nodes)
          : within(link[node], 0, voteClass.length + input + 1)),
    )
  );
}
