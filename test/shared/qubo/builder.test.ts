import { expect, it } from 'vitest';
import { QuboBuilder } from '../../../shared/qubo/builder.js';
import { weightedSums } from '../../../shared/qubo/weighted-sum.js';
import { allStates, plainEnergy, randomQubo } from '../../support/qubos.js';

it('builds the sum of its terms, with sorted pairs and none that cancelled', () => {
  const builder = new QuboBuilder(3);
  const last = builder.addVariable();
  builder.addPair(last, 1, 7).addPair(0, 1, 2).addPair(1, 0, -2).addPair(2, 2, 5).addLinear(0, -1).addOffset(4);
  const qubo = builder
    .addSquare(
      [
        [2, 3],
        [0, -1],
        [2, 1],
      ],
      -2,
      0.5,
    )
    .build();
  for (const x of allStates(4)) {
    expect(plainEnergy(qubo, x)).toBe(7 * x[3] * x[1] + 5 * x[2] - x[0] + 4 + 0.5 * (4 * x[2] - x[0] - 2) ** 2);
  }
  expect([...qubo.quadratic.first, ...qubo.quadratic.second]).toEqual([0, 1, 2, 3]);
  expect(() => builder.addLinear(4, 1)).toThrow(/no variable 4/);
});

it('adds weighted QUBOs of different sizes and shapes', () => {
  const terms = [randomQubo(4, 1, 1), randomQubo(6, 0.3, 2), randomQubo(5, 0, 3)];
  for (const factors of [
    [2, -3, 5],
    [0, 1, 1],
  ]) {
    const sum = weightedSums(terms)(factors);
    expect(sum.quadratic.weights).not.toContain(0);
    for (const x of allStates(6)) {
      expect(plainEnergy(sum, x)).toBeCloseTo(
        terms.reduce((all, term, t) => all + factors[t] * plainEnergy(term, x), 0),
        12,
      );
    }
  }
});
