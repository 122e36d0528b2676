import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { run } from '../../shared/index.js';
import { referenceData } from '../support/paths.js';
import { scratch } from '../support/scratch.js';

const qubo_settings = { nt: 2, nq: 3, max_investment: 14, transaction_fee: 0.001 };

it('takes the IBEX stocks through the crash of 2020', async () => {
  const data = referenceData('prices/yahoo-ibex35-2020');
  const request = {
    qubo_settings,
    backtest_settings: { lookback: 20, rebalance_every: 5, shrinkage: 'ledoit_wolf' },
    seed: 1,
  };
  const { result, metadata } = await run('backtest', request, { data, read: { from: '2019-12-27' }, home: scratch() });
  const { equity, metrics } = result.baselines.buy_and_hold;
  const trough = equity.reduce((a, b) => (b.value < a.value ? b : a));
  // The index fell 39% from 19 February to 16 March.
  expect(trough.date).toMatch(/^2020-03-(1[6-9]|2[0-3])/);
  expect(metrics.max_drawdown).toBeCloseTo(0.39, 1);
  expect(result.metrics.max_drawdown).toBeGreaterThan(0.2);
  expect(result.baselines.hindsight_optimum.metrics.total_return).toBeGreaterThan(result.metrics.total_return + 0.3);
  expect(metadata.warnings.join()).toMatch(/valued at its last close: .*BBVA \d/);
});

it('buys none of 20 shares before its listing has a history', async () => {
  const data = referenceData('prices/wide/pyportfolioopt_stock_prices.csv');
  const request = { qubo_settings, backtest_settings: { lookback: 126, rebalance_every: 63 }, seed: 1 };
  const { result, metadata } = await run('backtest', request, { data, home: scratch() });
  const [header, ...rows] = readFileSync(data, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const rowOf = new Map(rows.map(([date], row) => [date, row]));
  for (const { date, weights } of result.rebalances) {
    const unlisted = header.filter((_, column) => rows[rowOf.get(date)! - 126][column] === '');
    expect(unlisted.filter((asset) => weights[asset] !== 0)).toEqual([]);
  }
  expect(result.rebalances.some(({ weights }) => weights.FB > 0)).toBe(true);
  expect(metadata.periods_per_year).toBeCloseTo(252, 0);
  expect(metadata.quality.optimal / metadata.quality.solved).toBeGreaterThan(0.9);
});
