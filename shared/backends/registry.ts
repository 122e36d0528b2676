import { InputError } from '../errors.js';
import { parseFields } from '../requests/fields.js';
import { quoted, suggestion } from '../text.js';
import type { Backend, BackendChoice, BackendDefinition } from './backend.js';
import { exact } from './exact/exact.js';
import { simulator } from './simulator/simulator.js';

export const BACKENDS: readonly BackendDefinition[] = [simulator, exact];

export function openBackend({ name, options }: BackendChoice): Backend {
  const definition = BACKENDS.find((backend) => backend.name === name);
  if (!definition) {
    const names = BACKENDS.map((backend) => backend.name);
    throw new InputError(`backend: there is no backend ${quoted(name)}. ${suggestion(name, names)}`);
  }
  return definition.open(parseFields(definition.options, options, ['backend', 'options']));
}
