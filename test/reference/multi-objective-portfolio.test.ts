// Figures of TNO's 52-asset benchmark, with k 2.
import { describe, expect, it } from 'vitest';
import { dryRun, QuboFactory, run } from '../../shared/index.js';
import { benchmarkFile, benchmarkRows } from '../support/benchmark-book.js';
import { allTerms, documentedSweep, EMISSION, frontOf } from '../support/loans.js';
import { scratch } from '../support/scratch.js';

const NAME = 'multi-objective-portfolio';
const solve = (request: object, extension = 'csv') =>
  run(NAME, { seed: 1, ...request }, { home: scratch(), data: benchmarkFile(extension) });
const diversificationAt = (answer: object, roc: number) =>
  frontOf(answer).find((one) => one.diff_roc >= roc).diff_diversification;
const near = (value: number, digits: number) => expect.closeTo(value, digits);

it.each([
  ['hhi', 31286653, 52381923, 49.44444444],
  ['roc1', -7.33147668, -13.75500124, -0.01601947969],
  ['roc2', -49.38557708, -38.91279124, -0.08009739844],
  ['stabilise', 328336.8408, 50046.75062, 936.9531677],
  ['emission', 7165221102, 6596766285, -9670534.244],
  ['growth', 0.008642515235, 0.2106279043, 1.458706264e-5],
])('has the energies of the %s term', (name, ...wanted) => {
  const { matrix, offset } = (allTerms(new QuboFactory(benchmarkRows()), 1.2) as any)[name];
  const found = [offset, matrix.flat().reduce((sum: number, entry: number) => sum + entry, offset), matrix[0][0]];
  for (const [k, value] of found.entries()) expect(value / wanted[k]).toBeCloseTo(1, 8);
});

it('has the summary, the ranges, and the measures at both bounds', async () => {
  const { result, metadata } = await solve(
    {
      minimize_hhi: { weights: [1, 0] },
      emission_constraints: [{ ...EMISSION, weights: 0 }],
      growth_constraint: { growth_target: 2, weights: [1e-3] },
      backend: 'steepest_descent',
    },
    'xlsx',
  );
  expect(metadata.portfolio_summary).toMatchObject({
    outstanding_now: near(21252.7, 6),
    roc_now: near(1905 / 1790, 9),
    hhi_now: near(0.04042465, 8),
    expected_outstanding_future: 31368,
    outstanding_future_spread: near(886.39, 2),
    expected_growth: near(1.476, 4),
    growth_spread: near(0.0417, 4),
    emissions: { emission: { total_now: near(1271669, 3), intensity_now: near(59.835644, 6) } },
  });
  expect(metadata.reachable).toMatchObject({
    diff_roc: [near(-3.464, 3), near(10.486, 3)],
    diff_emissions: { emission: [near(-31.11, 3), near(-19.163, 3)] },
  });
  const measures = result.portfolios.map((one) => [
    one.diff_roc,
    one.diff_diversification,
    one.diff_outstanding,
    one.diff_emissions.emission,
  ]);
  const bounds = [
    [2.70958513, -2.4969488, 1.29296513, -24.85181789],
    [3.94817545, -4.24240115, 1.65894216, -26.15000451],
  ];
  expect(measures).toEqual(bounds.map((row) => row.map((value) => near(value, 7))));
});

describe.each([true, false])('with no weights and apply_postprocess %s', (apply_postprocess) => {
  it('reaches +10.4% ROC along the best known front', async () => {
    const answer = await solve({ apply_postprocess });
    expect(frontOf(answer).at(-1).diff_roc).toBeGreaterThan(10.4);
    for (const [roc, best] of [
      [3, 4.99],
      [7.5, 3.99],
      [9, 2.91],
    ])
      expect(Math.abs(diversificationAt(answer, roc) - best)).toBeLessThan(0.15);
  });

  it('follows the best known front under the 30% cut', async () => {
    const answer = await solve({
      apply_postprocess,
      minimize_hhi: {},
      maximize_roc: {},
      emission_constraints: [EMISSION],
    });
    // The annealer's own samples are sparser, and so are held to less.
    const within = apply_postprocess ? 0.15 : 0.6;
    for (const [roc, best] of [
      [2, 3.79],
      [5, 3.33],
      [6, 2.34],
    ])
      expect(Math.abs(diversificationAt(answer, roc) - best)).toBeLessThan(within);
    expect(Math.max(...frontOf(answer).map((one) => one.diff_emissions.emission))).toBeLessThan(-30 + 1e-9);
  });
});

it('solves the documented sweep exactly to 13 portfolios, which stop at +5.08% ROC', async () => {
  const { result } = await solve({ ...documentedSweep(false), solver_config: 'exact' });
  expect(result.portfolios).toHaveLength(13);
  expect(Math.max(...result.portfolios.map((one) => one.diff_roc))).toBeCloseTo(5.08, 2);
});

it('puts the documented sweep on the emission limit', async () => {
  const { result, metadata } = await solve(documentedSweep());
  expect(result.portfolios.length).toBeGreaterThan(12_000);
  expect(result.portfolios[0].diff_emissions.emission).toBeCloseTo(-30, 2);
  expect(metadata.warnings.join()).toMatch(/A tolerance of 0.0001/);
});

it('says that a cut of 40% is out of reach', async () => {
  const request = {
    portfolio: benchmarkRows(),
    emission_constraints: [{ ...EMISSION, reduction_percentage_target: 0.6 }],
  };
  expect((await dryRun(NAME, request, { home: scratch() })).warnings.join()).toContain('-31.1% at best');
});
