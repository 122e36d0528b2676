import * as z from 'zod';
import { withArena } from '../../kernels/arena.js';
import { flipSeconds, Walk } from '../../kernels/walk.js';
import type { BackendDefinition } from '../backend.js';
import { samplerBackend, samplerOptions } from '../qubo-backend.js';

const options = z.strictObject(samplerOptions);

/** Takes the flip that gains most, until none gains. */
function descend(walk: Walk): void {
  const { spins, fields, noise, size } = walk;
  for (;;) {
    let best = -1;
    let lowest = 0;
    for (let i = 0; i < size; i++) {
      const cost = spins[i] * fields[i] + noise[i];
      if (cost >= lowest) continue;
      best = i;
      lowest = cost - 2 * noise[i];
    }
    if (best < 0) return;
    walk.flip(best);
  }
}

export const steepestDescent: BackendDefinition<z.infer<typeof options>> = {
  name: 'steepest_descent',
  aliases: ['steepest_descent_solver'],
  model: 'qubo',
  summary: 'From random starts, the best single flip until none gains',
  options,
  open: (given) =>
    samplerBackend('steepest_descent', given, {
      defaultReads: 100,
      readSeconds: ({ qubo }) => qubo.linear.length * (1e-9 * qubo.linear.length + 2 * flipSeconds(qubo)),
      sample: ({ qubo }, states, reads, random) =>
        withArena((arena) => {
          const walk = new Walk(arena, qubo);
          for (let read = 0; read < reads; read++) {
            walk.randomise(random);
            walk.refresh();
            descend(walk);
            walk.record(states, read);
          }
        }),
    }),
};
