import { InputError } from '../errors.js';
import { parseFields } from '../requests/fields.js';
import { quoted, suggestion } from '../text.js';
import { simulatedAnnealing } from './annealer/annealer.js';
import type { Backend, BackendChoice, BackendDefinition } from './backend.js';
import { exact } from './exact/exact.js';
import { random } from './local-search/random.js';
import { steepestDescent } from './local-search/steepest-descent.js';
import { tabu } from './local-search/tabu.js';
import { qaoa } from './qaoa/qaoa.js';
import { simulator } from './simulator/simulator.js';

export const BACKENDS: readonly BackendDefinition[] = [
  simulator,
  simulatedAnnealing,
  tabu,
  steepestDescent,
  random,
  qaoa,
  exact,
];

export function openBackend({ name, options }: BackendChoice): Backend {
  const definition = BACKENDS.find((backend) => backend.name === name || backend.aliases?.includes(name));
  if (!definition) {
    const names = BACKENDS.map((backend) => backend.name);
    throw new InputError(`backend: there is no backend ${quoted(name)}. ${suggestion(name, names)}`);
  }
  return definition.open(parseFields(definition.options, options, ['backend', 'options']));
}
