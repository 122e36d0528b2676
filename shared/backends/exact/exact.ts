import * as z from 'zod';
import { DEFAULT_MAX_NODES, exactSearch, searchSeconds } from '../../algorithms/exact-search.js';
import { InputError } from '../../errors.js';
import { encodeUnits, type IntegerQuadratic } from '../../qubo/integer-quadratic.js';
import { singleShots, wordsFor } from '../../qubo/sample-set.js';
import type { BackendDefinition } from '../backend.js';
import type { BackendTask, QuboOutcome } from '../task.js';

const options = z.strictObject({
  max_nodes: z
    .int()
    .min(1)
    .max(1e11)
    .default(DEFAULT_MAX_NODES)
    .describe('Work limit. Past it, the best state found comes with a lower bound in place of a proof.'),
});

function integerFormOf(task: BackendTask): IntegerQuadratic {
  if (task.kind === 'qubo' && task.integerForm) return task.integerForm;
  throw new InputError('backend: exact solves convex quadratics in whole numbers only; use simulator for this task');
}

export const exact: BackendDefinition<z.infer<typeof options>> = {
  name: 'exact',
  model: 'qubo',
  summary: 'Classical search that proves the optimum, or reports a bound at its work limit',
  options,
  open: ({ max_nodes }) => ({
    name: 'exact',
    model: 'qubo',
    shotNoise: false,
    quote: (task) => ({ seconds: searchSeconds(integerFormOf(task), max_nodes), usd: 0 }),
    run(task): QuboOutcome {
      const form = integerFormOf(task);
      const { units, lowerBound, optimal } = exactSearch(form, max_nodes);
      const width = units.length * form.bits;
      const samples = singleShots(width, new Int32Array(wordsFor(width)));
      encodeUnits(samples, 0, form.bits, units);
      return { samples, proof: { lowerBound, optimal } };
    },
  }),
};
