import { BACKENDS } from './backends/registry.js';
import type { Problem } from './problems/problem.js';
import { describeFields, type FieldHelp } from './requests/help.js';

export interface FunctionEntry {
  readonly name: string;
  readonly summary: string;
  readonly default_backend: string;
  readonly fields: readonly FieldHelp[];
}

export interface BackendEntry {
  readonly name: string;
  readonly model: string;
  readonly summary: string;
  readonly options: readonly FieldHelp[];
}

export function functionEntry({ name, summary, defaultBackend, schema }: Problem): FunctionEntry {
  return { name, summary, default_backend: defaultBackend, fields: describeFields(schema) };
}

export function backendEntries(): BackendEntry[] {
  return BACKENDS.map(({ name, model, summary, options }) => ({
    name,
    model,
    summary,
    options: describeFields(options),
  }));
}
