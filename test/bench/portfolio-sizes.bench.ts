// Whole commands at other sizes and settings. Each has nt 4, nq 4, population 92, 20 generations and 100,000 shots.
import { syntheticMarket } from '../../examples/synthetic-market.js';
import { gapText } from '../../shared/report/format.js';
import { printTable, timeRun } from './measure.js';

const evolution = { optimizer_options: { population_size: 92 } };
const cases: [string, number, number, object][] = [
  ['exact backend', 7, 25, { backend: 'exact' }],
  ['real_amplitudes', 7, 25, {}],
  ['cyclic', 7, 25, { ansatz_settings: { ansatz: 'cyclic' } }],
  ['optimized_real_amplitudes', 7, 25, { ansatz_settings: { ansatz: 'optimized_real_amplitudes' } }],
  ['tailored', 7, 25, { ansatz_settings: { ansatz: 'tailored' } }],
  ['nft', 7, 25, { optimizer_settings: { optimizer: 'nft' } }],
  [
    'cvar, 2,000 shots each',
    7,
    25,
    { optimizer_settings: { ...evolution, objective: 'cvar', primitive_options: { estimator_shots: 2000 } } },
  ],
  ['38 assets, K 100', 38, 100, {}],
  ['70 assets, K 200', 70, 200, {}],
];

const rows = cases.map(([label, assets, max_investment, extra]) => {
  const request = { assets: syntheticMarket(assets, 121, 1), qubo_settings: { nt: 4, nq: 4, max_investment }, seed: 1 };
  const { seconds, megabytes, answer } = timeRun('dynamic-portfolio', {
    ...request,
    optimizer_settings: evolution,
    ...extra,
  });
  const { gap, raw_best_cost, lower_bound, optimal_cost } = answer.metadata.quality;
  const rawGap = gapText((raw_best_cost - lower_bound) / Math.abs(lower_bound));
  return [
    label,
    String(16 * assets),
    seconds.toFixed(1),
    megabytes.toFixed(0),
    rawGap,
    gapText(gap),
    optimal_cost === null ? 'no' : 'yes',
  ];
});
printTable([['', 'qubits', 'seconds', 'MiB', 'best shot', 'gap', 'optimum proven'], ...rows]);
