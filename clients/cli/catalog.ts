import type { Command } from 'commander';
import { BACKENDS } from '../../shared/backends/registry.js';
import { findProblem, PROBLEMS } from '../../shared/problems/registry.js';
import { columns } from '../../shared/report/format.js';
import { describeFields, type FieldHelp } from '../../shared/requests/help.js';
import { JSON_FLAG, print, printJson } from './output.js';

function fieldLines(fields: readonly FieldHelp[]): string[] {
  return fields.flatMap(({ name, required, default: preset, choices, aliases, description }) => {
    const notes = [
      required && 'required',
      choices?.join(' | '),
      preset !== undefined && `default ${JSON.stringify(preset)}`,
      aliases && `also ${aliases.join(', ')}`,
    ].filter(Boolean);
    return [
      `  ${name}${notes.length > 0 ? `  (${notes.join('; ')})` : ''}`,
      ...(description ? [`      ${description}`] : []),
    ];
  });
}

function showFunctions(wanted: string | undefined, { json }: { json?: boolean }): void {
  const entries = (wanted === undefined ? PROBLEMS : [findProblem(wanted)]).map((problem) => ({
    name: problem.name,
    summary: problem.summary,
    default_backend: problem.defaultBackend,
    fields: describeFields(problem.schema),
  }));
  const lines = columns(
    entries.map(({ name, summary }) => [name, summary]),
    2,
  );
  if (json) printJson(wanted === undefined ? entries : entries[0]);
  else if (wanted === undefined) print(...lines, '', '`groundstate functions NAME` lists the fields of its request.');
  else print(...lines, '', ...fieldLines(entries[0].fields));
}

function showBackends({ json }: { json?: boolean }): void {
  const entries = BACKENDS.map(({ name, model, summary, options }) => ({
    name,
    model,
    summary,
    options: describeFields(options),
  }));
  if (json) printJson(entries);
  else
    print(
      ...entries
        .flatMap(({ name, summary, options }) => [`${name}: ${summary}`, ...fieldLines(options), ''])
        .slice(0, -1),
    );
}

export function addCatalogCommands(program: Command): void {
  program
    .command('functions')
    .description("list the functions, or one function's fields")
    .argument('[name]')
    .option(...JSON_FLAG)
    .action(showFunctions);
  program
    .command('backends')
    .description('list the backends and their options')
    .option(...JSON_FLAG)
    .action(showBackends);
}
