import { hardwareSettings } from '../../algorithms/vqe-settings.js';
import type { Problem } from '../problem.js';
import type { PortfolioMetadata, PortfolioResult } from './answer.js';
import { NAME, type PortfolioState, plan, routines } from './plan.js';
import { type PortfolioInput, schema } from './schema.js';
import { summarise, tables } from './summary.js';

export const dynamicPortfolio: Problem<PortfolioInput, PortfolioState, PortfolioResult, PortfolioMetadata> = {
  name: NAME,
  summary: 'The best rebalancing of a portfolio over past prices, by VQE',
  defaultBackend: 'simulator',
  schema,
  plan,
  hardware: hardwareSettings,
  routines,
  summarise,
  tables,
  async readData(files, options) {
    const { assets, warnings } = (await import('../../files/prices.js')).readPriceFiles(files, options);
    return { fields: { assets }, warnings };
  },
  report: async (answer) => (await import('./report.js')).report(answer),
};
