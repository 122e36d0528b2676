import type { Problem } from '../problem.js';
import type { GridMetadata, GridResult } from './answer.js';
import { type GridState, NAME, plan } from './plan.js';
import { routines } from './routines.js';
import { type GridInput, schema } from './schema.js';
import { summarise, tables } from './summary.js';

export const nMinusOne: Problem<GridInput, GridState, GridResult, GridMetadata> = {
  name: NAME,
  summary: 'The fewest switchings that feed a grid again after a cable fails, confirmed by a load flow',
  defaultBackend: 'simulated_annealing',
  schema,
  plan,
  routines,
  summarise,
  tables,
  async readData(files, options) {
    const { network, warnings } = (await import('../../files/networks.js')).readNetworkFiles(files, options);
    return { fields: { network }, warnings };
  },
  report: async (answer) => (await import('./report.js')).report(answer),
};
