import { beforeAll, expect, it } from 'vitest';
import { ARCHITECTURES, exactly, largestDifference, randomBatch } from '../support/classifier.js';
import { askPeer } from '../support/python.js';

const wine = { model: 'expected_value_model', qubits: 13, classes: 3, layers: 2, sublayers: 2 } as const;
const batches = [...ARCHITECTURES, wine].map((shape, seed) => randomBatch(shape, shape === wine ? 1 : 3, seed));
let theirs: any[];
beforeAll(() => {
  theirs = askPeer('pennylane', 'peers.pennylane_classifier', batches);
});

it.each(batches.map((batch, k) => ({ ...batch.architecture, k })))(
  'PennyLane has the scores, loss and gradient of $model on $qubits qubits',
  ({ k }) => {
    const { scores, loss, gradient } = exactly(batches[k]);
    expect(largestDifference(scores, theirs[k].scores)).toBeLessThan(1e-11);
    expect(loss).toBeCloseTo(theirs[k].loss, 11);
    expect(largestDifference(gradient, theirs[k].gradient)).toBeLessThan(1e-11);
  },
);
