// WebAssembly cannot train a convolution layer, but it can train a matrix product. So the samples
// under each position of the kernel are laid out as one row, and a dense layer does the rest.
import type { LayersModel } from '@tensorflow/tfjs-layers';
import type { TensorFlow } from '../tensorflow.js';

export interface Kernel {
  readonly size: number;
  readonly stride: number;
}

/** Positions of the kernel, and values under each. */
export type PatchShape = [positions: number, values: number];

export function patchShape(steps: number, channels: number, { size, stride }: Kernel): PatchShape {
  return [Math.floor((steps - size) / stride) + 1, size * channels];
}

/** Sequences hold every channel, step by step. A missing value becomes 0, its channel's mean. */
export function patchesOf(
  sequences: readonly Float32Array[],
  channels: number,
  kernel: Kernel,
): Float32Array {
  const [positions, width] = patchShape(sequences[0].length / channels, channels, kernel);
  const patches = new Float32Array(sequences.length * positions * width);
  let at = 0;
  for (const sequence of sequences) {
    for (let position = 0; position < positions; position++) {
      const first = position * kernel.stride * channels;
      for (let i = 0; i < width; i++) patches[at++] = sequence[first + i] || 0;
    }
  }
  return patches;
}

/** Gives dense layers, each with starting weights of its own that follow from `seed`. */
export function denseLayers(
  tf: TensorFlow,
  seed: number,
): (units: number, activation?: 'relu' | 'softmax') => ReturnType<typeof tf.layers.dense> {
  let made = 0;
  return (units, activation) => {
    const kernelInitializer = tf.initializers.glorotUniform({ seed: 100 * seed + ++made });
    return tf.layers.dense({ units, activation, kernelInitializer });
  };
}

const BATCH = 256;

/** The network's output for each sequence. */
export function predict(
  tf: TensorFlow,
  network: LayersModel,
  sequences: readonly Float32Array[],
  kernel: Kernel,
): number[][] {
  const [, positions, width] = network.inputs[0].shape as number[];
  const outputs: number[][] = [];
  for (let from = 0; from < sequences.length; from += BATCH) {
    const batch = sequences.slice(from, from + BATCH);
    tf.tidy(() => {
      const patches = patchesOf(batch, width / kernel.size, kernel);
      const [output] = [network.predictOnBatch(tf.tensor3d(patches, [batch.length, positions, width]))].flat();
      outputs.push(...(output.arraySync() as number[][]));
    });
  }
  return outputs;
}
