import { expect, it } from 'vitest';
import { syntheticRings } from '../../../../examples/synthetic-rings.js';
import { dryRun, InputError } from '../../../../shared/index.js';
import { classify } from '../../../support/classifier.js';
import { scratch } from '../../../support/scratch.js';

const data = syntheticRings(6, 1);
const withRow = (row: unknown[]) => ({ ...data, X: data.X.with(4, row as number[]) });
const model = classify({ ...data, feature_names: ['east', 'north'], n_iter: 1 }).result.trained_model;
const predict = (change: object) => ({ trained_model: { ...model, ...change }, X_predict: [[0, 0]] });

it.each<[object, RegExp]>([
  [{}, /^X: is required/],
  [{ X: data.X }, /^y: is required with X/],
  [withRow([1, null]), /^X\[4\]\[1\]: expected a number, got null/],
  [withRow(['tall', 1]), /^X\[4\]\[0\]: expected a number, got "tall"/],
  [withRow([Number.NaN, 1]), /^X\[4\]\[0\]: expected a number, got NaN/],
  [withRow([1]), /^X\[4\]: has 1 value, where 2 are expected/],
  [{ X: [[1]], y: [1] }, /^X: needs at least 2 rows/],
  [{ X: [[], []], y: [1, 2] }, /^X\[0\]: has no features/],
  [{ ...data, y: [1, 2] }, /^y: has 2 labels for 6 rows/],
  [{ ...data, y: [1, 2, 1, 2, '1', 2] }, /^y\[4\]: "1" is not of the same type as 1/],
  [{ ...data, y: data.y.with(2, '') }, /^y\[2\]: a label cannot be blank/],
  [{ ...data, X_predict: [[1, 2, 3]] }, /^X_predict\[0\]: has 3 values, where 2/],
  [{ ...data, model: 'expected_value_model' }, /3 classes, but with 2 features expected_value_model tells at most 2/],
  [{ ...data, y: [1, 2, 3, 4, 5, 5], model: 'parity_model' }, /5 classes.* at most 4 apart; give more features/],
  [{ ...data, model: 'party_model' }, /^model.name: .*Did you mean "parity_model"/],
  [syntheticRings(6, 1, 23), /^X: has 23 features.* the simulator holds a classifier of at most 22/],
  [syntheticRings(6, 1, 51), /^X: has 51 features.* the limit is 50/],
  [
    { ...syntheticRings(6, 1, 40), backend: { options: { shot_noise: true } } },
    /cannot hold this circuit of 40 qubits/,
  ],
  [{ ...syntheticRings(600, 1, 22), n_iter: 50_000 }, /^n_iter: .* hours, and the limit is 48/],
  [{ ...data, n_iter: 1e6 }, /^validation_interval: must be at least 100/],
  [{ ...data, backend: 'simulated_annealing' }, /^backend: simulated_annealing takes QUBOs/],
  [
    { ...data, optimizer: { name: 'adam', options: { momentum: 0.9 } } },
    /^optimizer.options.momentum: adam takes only/,
  ],
  [{ ...data, trained_model: model }, /^trained_model: to train it further on X, set warm_init/],
  [{ trained_model: model }, /^X_predict: is required/],
  [{ ...predict({}), X_predict: [[1]] }, /^trained_model: takes 2 features, but the rows have 1/],
  [{ ...predict({}), feature_names: ['east', 'nort'] }, /needs the column "north". Did you mean "nort"/],
  [{ ...predict({}), model: 'parity_model' }, /^model: trained_model is .*modulo_model/],
  [predict({ format: 2 }), /^trained_model: has format 2.* Upgrade/],
  [predict({ weights: [1] }), /^trained_model.weights: has 1 values, where this model has 36/],
  [predict({ minima: [99, 0] }), /^trained_model.minima\[0\]: is above its maximum/],
  [{ trained_model: '20240101-000000-00000000', X_predict: [[1]] }, /^trained_model: There is no job/],
])('refuses case %#', async (request, message) => {
  const error = await dryRun('classifier', request, { home: scratch() }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

it("takes the original's arguments", async () => {
  const request = {
    ...data,
    backend: { name: 'default.qubit', options: {} },
    model: { name: 'parity_model', options: { n_layers: 2, n_trainable_sublayers: 2, scaling: 0.3 } },
    optimizer: { name: 'stochastic_gradient_descent', options: { lr: 0.01, momentum: 0.9 } },
    ...{ batch_size: 5, use_bias: false, random_init: true, warm_init: false, random_state: null, n_iter: 80 },
  };
  expect(await dryRun('classifier', request, { home: scratch() })).toMatchObject({ backend: 'simulator', qubits: 2 });
});
