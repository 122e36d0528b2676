// Default settings on the original's splits. Its validation rows are only predicted: they play no part in training.
import { expect, it } from 'vitest';
import { run } from '../../shared/index.js';
import { median } from '../bench/measure.js';
import { accuracyOf, MODEL_NAMES, referenceSplit } from '../support/classifier.js';
import { referenceData } from '../support/paths.js';
import { scratch } from '../support/scratch.js';

it.each([
  ...MODEL_NAMES.map((model) => ['iris', model, 0.92] as const),
  ['wine', 'expected_value_model', 0.9] as const,
])('on %s, %s has a median accuracy of at least %d over five seeds', async (name, model, least) => {
  const { train, validation } = referenceSplit(name);
  const options = { home: scratch(), threads: 1 };
  const answers = await Promise.all(
    [0, 1, 2, 3, 4].map((seed) => run('classifier', { ...train, X_predict: validation.X, model, seed }, options)),
  );
  const accuracies = answers.map(({ result }) => accuracyOf(result.predictions, validation.y));
  console.log(name, model, accuracies.map((share) => Math.round(share * validation.y.length)).join(' '));
  expect(median(accuracies)).toBeGreaterThanOrEqual(least);
});

it('reads the Iris file, whose last column is the label', async () => {
  const options = { home: scratch(), data: referenceData('classify/iris.csv') };
  const { result, metadata } = await run('classifier', { seed: 0 }, options);
  expect(result.trained_model).toMatchObject({ classes: [0, 1, 2], minima: [4.3, 2, 1, 0.1] });
  expect(metadata.fit!.baseline.training.accuracy).toBeGreaterThan(0.94);
});
