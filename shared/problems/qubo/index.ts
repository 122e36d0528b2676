import type { Problem } from '../problem.js';
import type { QuboMetadata, QuboResult } from './answer.js';
import { NAME, plan, type QuboState, routines } from './plan.js';
import { type QuboInput, schema } from './schema.js';
import { summarise, tables } from './summary.js';

export const qubo: Problem<QuboInput, QuboState, QuboResult, QuboMetadata> = {
  name: NAME,
  summary: 'The lowest state of your own QUBO or Ising model, on any backend',
  defaultBackend: 'simulated_annealing',
  schema,
  plan,
  routines,
  summarise,
  tables,
  readData: async (files, options) => (await import('./read.js')).readMatrix(files, options),
  report: async (answer) => (await import('./report.js')).report(answer),
};
