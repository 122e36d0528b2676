import fc from 'fast-check';
import { expect, it } from 'vitest';
import { costOf, ordersOf } from '../../../../shared/backends/ibm/orders.js';
import { buildAnsatz } from '../../../../shared/circuits/ansatzes.js';
import { syntheticFacts } from '../../../support/heavy-hex.js';
import { requestOf } from '../../../support/ibm.js';

const facts = syntheticFacts();
const ansatz = (assets: number) => buildAnsatz('real_amplitudes', { steps: 4, assets, bits: 4 });
const request = (rows: number, shots: number, hardware = {}, assets = 1) =>
  requestOf(ansatz(assets), Array(rows).fill([]), shots, hardware);
const orders = (...given: Parameters<typeof request>) => ordersOf('ibm_x', request(...given), facts, 1.5);

it('gives every row its shots, within every limit, at a price that the cap cannot pass', () => {
  const hardware = fc.record(
    { max_batchsize: fc.integer({ min: 1, max: 400 }), max_time: fc.integer({ min: 60, max: 20_000 }) },
    { requiredKeys: [] },
  );
  const rates = fc.constantFrom(0, 0.1, 0.7, 1.6);
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 300 }),
      fc.double({ min: 0, max: 7, noNaN: true }),
      hardware,
      rates,
      (rows, digits, limits, usdPerSecond) => {
        const [shots, priced] = [Math.round(10 ** digits), { ...facts, usdPerSecond }];
        const given = request(rows, shots, limits);
        const placed = ordersOf('ibm_x', given, priced, 1.5);
        const totals = Array(rows).fill(0);
        for (const order of placed) for (const row of order.rows) totals[row] += order.shots;
        expect(totals).toEqual(Array(rows).fill(shots));
        for (const order of [placed[0], placed.at(-1)!]) {
          const [cost, executions] = [costOf(given, order, priced, 1.5), order.rows.length * order.shots];
          expect(order.rows.length).toBeLessThanOrEqual(limits.max_batchsize ?? 200);
          expect(executions).toBeLessThanOrEqual(1e7);
          expect(cost).toBeLessThanOrEqual(Math.min(10_800, limits.max_time ?? 10_800));
          expect(cost).toBeGreaterThan(1.5 * (2 + executions * 250e-6));
          expect(cost * usdPerSecond).toBeCloseTo(order.usd, 9);
        }
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});

it('puts a whole generation of 112 qubits in one job, and splits batches evenly', () => {
  expect(orders(92, 25_000, {}, 7).map(({ rows }) => rows.length)).toEqual([92]);
  expect(orders(5, 10, { max_batchsize: 4 }).map(({ rows }) => rows)).toEqual([
    [0, 1, 2],
    [3, 4],
  ]);
});

it('refuses what cannot fit, and says what would', () => {
  expect(() => orders(1, 10, {}, 10)).toThrow(/needs 160 qubits; ibm_x has 156/);
  expect(() => orders(1, 10, { max_time: 2 })).toThrow(/max_time: the smallest job on ibm_x needs 5 s/);
});
