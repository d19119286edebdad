import { type Predictor, softmax } from '../../learning/trees/ensemble.js';

/** One layer of rectified units and a softmax. Each unit is its weights, then its bias. */
export interface Network {
  readonly hidden: readonly (readonly number[])[];
  readonly output: readonly (readonly number[])[];
}

export function weightedSum(unit: Float64Array, inputs: Float64Array): number {
  // Two sums, so that each addition need not wait for the last.
  let even = unit[inputs.length];
  let odd = 0;
  let i = 0;
  for (; i + 1 < inputs.length; i += 2) {
    even += unit[i] * inputs[i];
    odd += unit[i + 1] * inputs[i + 1];
  }
  return even + odd + (i < inputs.length ? unit[i] * inputs[i] : 0);
}

/** The hidden layer's levels. Four units at a time share each read of an input. */
export function rectify(
  units: readonly Float64Array[],
  inputs: Float64Array,
  levels: Float64Array,
): void {
  const width = inputs.length;
  let h = 0;
  for (; h + 4 <= units.length; h += 4) {
    const a = units[h],
      b = units[h + 1],
      c = units[h + 2],
      d = units[h + 3];
    let sumA = a[width],
      sumB = b[width],
      sumC = c[width],
      sumD = d[width];
    for (let i = 0; i < width; i++) {
      const input = inputs[i];
      sumA += a[i] * input;
      sumB += b[i] * input;
      sumC += c[i] * input;
      sumD += d[i] * input;
    }
    levels[h] = Math.max(0, sumA);
    levels[h + 1] = Math.max(0, sumB);
    levels[h + 2] = Math.max(0, sumC);
    levels[h + 3] = Math.max(0, sumD);
  }
  for (; h < units.length; h++) levels[h] = Math.max(0, weightedSum(units[h], inputs));
}

export function networkPredictor(network: Network): Predictor {
  const [hidden, output] = [network.hidden, network.output].map((layer) =>
    layer.map((unit) => Float64Array.from(unit)),
  );
  const inputs = new Float64Array(hidden[0].length - 1);
  const levels = new Float64Array(hidden.length);
  return (row, out = new Float64Array(output.length)) => {
    if (row.length !== inputs.length) {
      throw new Error(`the motion model takes ${inputs.length} features, not ${row.length}`);
    }
    inputs.set(row);
    rectify(hidden, inputs, levels);
    for (let o = 0; o < output.length; o++) out[o] = weightedSum(output[o], levels);
    return softmax(out);
  };
}
