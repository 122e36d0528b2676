// Monthly rebalances of 20 assets on simulated_annealing as whole commands, with all four baselines.
import { syntheticMarket } from '../../examples/synthetic-market.js';
import { printTable, printTarget, timeRun } from './measure.js';

const runs = [5, 10, 20].map((years) => {
  const { seconds, megabytes, answer } = timeRun('backtest', {
    assets: syntheticMarket(20, 252 * (years + 1) + 1, 1),
    qubo_settings: { nt: 4, nq: 3, max_investment: 20, transaction_fee: 0.001 },
    backtest_settings: { lookback: 252, rebalance_every: 21 },
    seed: 1,
  });
  return { years, seconds, megabytes, rebalances: answer.result.rebalances.length };
});
printTable([
  ['Years', 'rebalances', 'seconds', 'ms a rebalance', 'MiB'],
  ...runs.map(({ years, rebalances, seconds, megabytes }) =>
    [years, rebalances, seconds.toFixed(1), ((1000 * seconds) / rebalances).toFixed(0), megabytes.toFixed(0)].map(
      String,
    ),
  ),
]);
printTarget('ten years in 10 s', `${runs[1].seconds.toFixed(1)} s`, runs[1].seconds <= 10);
const growth = runs[2].seconds / runs[1].seconds;
printTarget('linear in the rebalances', `twice as many take ${growth.toFixed(2)} times as long`, growth < 2.3);
