import { hardwareSettings } from '../../algorithms/vqe-settings.js';
import type { Problem } from '../problem.js';
import type { BacktestMetadata, BacktestResult } from './answer.js';
import { type BacktestState, NAME, plan } from './plan.js';
import { routines } from './routines.js';
import { type BacktestInput, schema } from './schema.js';
import { summarise, tables } from './summary.js';

export const backtest: Problem<BacktestInput, BacktestState, BacktestResult, BacktestMetadata> = {
  name: NAME,
  summary: 'What the dynamic portfolio strategy would really have made, without hindsight',
  defaultBackend: 'simulated_annealing',
  schema,
  plan,
  hardware: hardwareSettings,
  routines,
  summarise,
  tables,
  async readData(files, options) {
    const [{ readPriceFiles }, { keepGaps }] = await Promise.all([
      import('../../files/prices.js'),
      import('../../files/align.js'),
    ]);
    const { assets, warnings } = readPriceFiles(files, options, keepGaps);
    return { fields: { assets }, warnings };
  },
  report: async (answer) => (await import('./report.js')).report(answer),
};
