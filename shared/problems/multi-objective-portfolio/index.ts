import type { Problem } from '../problem.js';
import type { ParetoMetadata, ParetoResult } from './answer.js';
import { NAME, type ParetoState, plan, routines } from './plan.js';
import { type ParetoInput, schema } from './schema.js';
import { summarise, tables } from './summary.js';

export const multiObjectivePortfolio: Problem<ParetoInput, ParetoState, ParetoResult, ParetoMetadata> = {
  name: NAME,
  summary:
    'The Pareto front of return on capital and diversification in a loan book, under emission and growth targets',
  defaultBackend: 'simulated_annealing',
  schema,
  plan,
  routines,
  summarise,
  tables,
  readData: async (files, options) => (await import('./read.js')).readPortfolio(files, options),
  report: async (answer) => (await import('./report.js')).report(answer),
};
