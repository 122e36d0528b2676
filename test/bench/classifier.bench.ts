// The same steps and batch size, beside the original package and Lightning's adjoint gradient.
import { classify, largestDifference, referenceSplit } from '../support/classifier.js';
import { askPeer } from '../support/python.js';
import { printTable, printTarget, secondsOf, timeRun } from './measure.js';

const iris = referenceSplit('iris').train;
const common = { model: { name: 'expected_value_model' }, optimizer: { name: 'adam' }, use_bias: false };
const asOriginal = { use_output_scale: false, validation_fraction: 0 };
const cases = [
  { name: 'Iris', target: 50, request: { ...common, ...iris, n_iter: 40, batch_size: 5 } },
  { name: 'Wine', target: 10, request: { ...common, ...referenceSplit('wine').train, n_iter: 5, batch_size: 10 } },
];

// With every row in each batch and the same first weights, both must take the same path.
const few = { X: iris.X.slice(0, 6), y: iris.y.slice(0, 6), n_iter: 3, batch_size: 6, use_bias: true };
const paths = [
  ['expected_value_model', 'adam', { lr: 0.05 }],
  ['modulo_model', 'stochastic_gradient_descent', { lr: 0.1, momentum: 0.9 }],
  ['parity_model', 'adagrad', { lr: 0.1, eps: 1e-6 }],
  ['modulo_model', 'rprop', { lr: 0.1 }],
].map(([model, name, options]) => ({ ...few, model: { name: model }, optimizer: { name, options } }));

const requests = cases.map(({ request }) => request);
const fits = askPeer('tno-classifier', 'bench.tno_classifier_times', [...paths, ...requests]);
const original: number[] = fits.slice(paths.length).map((fit: any) => fit.seconds);
const lightning: number[] = askPeer('pennylane', 'bench.lightning_times', requests);

const ours = requests.map((request) => secondsOf(() => classify({ ...request, ...asOriginal })));
const commands = requests.map((request) => timeRun('classifier', { ...request, ...asOriginal }).seconds);

const drift = paths.map((request, k) => {
  const blank = classify({ ...request, ...asOriginal, n_iter: 0 }).result.trained_model;
  const warm = { ...request, ...asOriginal, trained_model: { ...blank, weights: fits[k].first }, warm_init: true };
  const { trained_model } = classify(warm).result;
  // Weights that only add a phase have gradients of rounding noise, so the models are compared by what they predict.
  const probabilities = (weights: number[]) =>
    classify({ trained_model: { ...trained_model, weights }, X_predict: iris.X }).result.probabilities.flat();
  return largestDifference(probabilities(trained_model.weights), probabilities(fits[k].last));
});

printTable([
  ['Seconds', 'steps × batch', 'ours', 'ours, whole command', "the original's fit()", "Lightning's gradients"],
  ...cases.map(({ name, request }, k) => [
    name,
    `${request.n_iter} × ${request.batch_size}`,
    ...[ours, commands, original, lightning].map((times) => times[k].toFixed(3)),
  ]),
]);
for (const [k, { name, target }] of cases.entries()) {
  const [faster, ahead] = [original[k] / ours[k], lightning[k] / ours[k]];
  printTarget(`${name}, ${target} times as fast as the original`, `${faster.toFixed(0)} times`, faster >= target);
  printTarget(`${name}, ahead of Lightning`, `${ahead.toFixed(1)} times`, ahead > 1);
}
printTarget(
  "each optimiser ends at the original's model, to 1e-7 in probability",
  drift.map((gap) => gap.toExponential(0)).join(', '),
  Math.max(...drift) < 1e-7,
);
