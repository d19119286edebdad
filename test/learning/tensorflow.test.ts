import { expect, it } from 'vitest';
import { loadTensorFlow } from '../../orchestrator/learning/tensorflow.js';

it('multiplies transposed matrices rightly, and keeps nothing', async () => {
  const tf = await loadTensorFlow();
  const before = tf.engine().backend.numDataIds();
  tf.tidy(() => {
    const a = tf.tensor2d([1, 2, 3, 4, 5, 6], [2, 3]);
    expect([...tf.matMul(a, a, false, true).dataSync()]).toEqual([14, 32, 32, 77]);
    expect([...tf.matMul(a, a, true, false).dataSync()]).toEqual([
      17, 22, 27, 22, 29, 36, 27, 36, 45,
    ]);
    const row = tf.tensor2d([1, 2, 3], [1, 3]);
    expect([...tf.matMul(row, row, false, true).dataSync()]).toEqual([14]);
  });
  expect(tf.engine().backend.numDataIds()).toBe(before);
});
