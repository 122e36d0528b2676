import { expect, it } from 'vitest';
import { descend, descentSettings, noMoments } from '../../../shared/algorithms/gradient-descent.js';

/** Where one parameter is after each of these gradients, starting from 1. */
function path(name: string, options: object, gradients: number[]): number[] {
  const settings = descentSettings.parse({ name, options });
  let at: ReturnType<typeof descend> = { parameters: Float64Array.of(1), moments: noMoments(1) };
  return gradients.map((gradient) => {
    at = descend(settings, at.parameters, Float64Array.of(gradient), at.moments);
    return at.parameters[0];
  });
}

it.each<[string, object, number[], number[]]>([
  // After the second gradient the corrected mean is −2/3, and the corrected mean square 4.
  ['adam', { lr: 0.3, betas: [0.5, 0.5], eps: 1e-15 }, [2, -2], [0.7, 0.8]],
  ['sgd', { lr: 0.1, momentum: 0.5 }, [2, -4], [0.8, 1.1]],
  ['sgd', { lr: 0.1, momentum: 0.5, nesterov: true }, [2, -4], [0.7, 1.25]],
  ['sgd', { lr: 0.1, momentum: 0, weight_decay: 0.5 }, [0, 0], [0.95, 0.9025]],
  ['adagrad', { lr: 0.5 }, [3, -4], [0.5, 0.9]],
  ['adagrad', { lr: 0.5, lr_decay: 1 }, [3, -4], [0.5, 0.7]],
  ['rprop', { lr: 0.1 }, [5, 1, -1, -1, -9], [0.9, 0.78, 0.78, 0.84, 0.912]],
  ['rprop', { lr: 0.1, etas: [0.5, 3], step_sizes: [0.01, 0.2] }, [1, 1, 1], [0.9, 0.7, 0.5]],
])('%s with %j steps as its rule says', (name, options, gradients, expected) => {
  expect(path(name, options, gradients)).toEqual(expected.map((value) => expect.closeTo(value, 9)));
});

it('leaves its arguments alone', () => {
  const [parameters, moments] = [Float64Array.of(1), noMoments(1)];
  descend({ name: 'adam', options: {} }, parameters, Float64Array.of(1), moments);
  expect([parameters, moments]).toEqual([Float64Array.of(1), noMoments(1)]);
});
