import { syntheticMarket } from '../../examples/synthetic-market.js';

/** `rows` daily prices that end today. */
export function freshMarket(rows = 30, seed = 1) {
  const day = (row: number) => new Date(Date.now() - (rows - 1 - row) * 86_400_000).toISOString().slice(0, 10);
  return Object.fromEntries(
    Object.entries(syntheticMarket(3, rows, seed)).map(([asset, closes]) => [
      asset,
      Object.fromEntries(Object.values(closes).map((price, row) => [day(row), price])),
    ]),
  );
}

export const BACKTEST = {
  qubo_settings: { nt: 2, nq: 2, max_investment: 4 },
  backtest_settings: { lookback: 8, rebalance_every: 10 },
  seed: 1,
};

export const HOURLY = { name: 'hourly', cron: 'rate(1 hour)', prices: 'book', request: BACKTEST };

export const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000);
