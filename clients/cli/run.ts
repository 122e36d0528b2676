import { type Command, Option } from 'commander';
import * as z from 'zod';
import { readOptions } from '../../shared/files/data-file.js';
import { loadFile } from '../../shared/files/disk.js';
import { LocalHost } from '../../shared/jobs/local-host.js';
import { type DryRun, dryRun, submit } from '../../shared/jobs/submit.js';
import type { FileFields, Problem } from '../../shared/problems/problem.js';
import { findProblem } from '../../shared/problems/registry.js';
import { columns } from '../../shared/report/format.js';
import type { Fields } from '../../shared/requests/fields.js';
import { mergeRequests, parseAssignment } from '../../shared/requests/merge.js';
import { withData } from '../../shared/requests/with-data.js';
import { dollars, grouped } from '../../shared/text.js';
import { type AnswerFlags, finishAndShow, prepareOutput, withAnswerFlags } from './answer.js';
import { note, print, printJson } from './output.js';
import { clientFor } from './remote.js';

interface RunFlags extends AnswerFlags, Fields {
  readonly data?: string[];
  readonly set?: string[];
  readonly backend?: string;
  readonly seed?: string;
  readonly dryRun?: boolean;
  readonly encoding?: string;
}

/** A flag for each option of the file readers. */
const READ_FLAGS = Object.entries(readOptions.shape).map(([field, schema]) => {
  const inner = schema.unwrap();
  const isList = inner instanceof z.ZodArray;
  const option = new Option(`--${field.replace('_', '-')} <${isList ? 'a,b' : 'value'}>`, schema.description);
  if (inner instanceof z.ZodEnum) option.choices(inner.options);
  if (isList) option.argParser((text) => text.split(',').map((item) => item.trim()));
  return { field, option: option.helpGroup('Reading files:') };
});

/** The request file with the flags laid over it. */
async function requestFrom(problem: Problem, path: string | undefined, flags: RunFlags): Promise<FileFields> {
  const notes: string[] = [];
  let file: Fields = {};
  if (path !== undefined) {
    const { readJsonObject } = await import('../../shared/files/decode.js');
    file = mergeRequests(problem.schema, [readJsonObject(await loadFile(path), flags.encoding, notes)]);
  }
  // Options written for one backend would be refused by another.
  const named = (file.backend as Fields | undefined)?.name ?? flags.backend;
  if (flags.backend !== undefined) {
    file = {
      ...file,
      backend: { ...(named === flags.backend && (file.backend as Fields | undefined)), name: flags.backend },
    };
  }
  const assignments = [...(flags.set ?? []), ...(flags.seed === undefined ? [] : [`seed=${flags.seed}`])];
  const request = mergeRequests(problem.schema, [file, ...assignments.map(parseAssignment)]);
  return { fields: request, warnings: notes };
}

function readingFrom(flags: RunFlags): Fields {
  const reading = Object.fromEntries(READ_FLAGS.map(({ field, option }) => [field, flags[option.attributeName()]]));
  return flags.data ? reading : { ...reading, encoding: undefined };
}

function showDryRun(quote: DryRun, json: boolean | undefined): void {
  note(...quote.warnings.map((warning) => `warning: ${warning}`));
  if (json) {
    printJson(quote);
    return;
  }
  const rows = [
    ['Qubits', grouped(quote.qubits)],
    ['Circuits', grouped(quote.circuits)],
    ['Shots', grouped(quote.shots)],
    ['Price', dollars(quote.price_usd)],
  ];
  print(`${quote.function} on ${quote.backend} would take:`, ...columns(rows));
}

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run a function, and print its answer')
    .argument('<function>', 'one of `groundstate functions`')
    .argument('[request.json]', 'the request; `groundstate functions NAME` lists its fields')
    .option('--data <paths...>', "files or folders that fill the function's table")
    .option('--set <field=value...>', 'set a field of the request, such as qubo_settings.nt=4')
    .option('--backend <name>', 'one of `groundstate backends`')
    .option('--seed <n>', 'the same seed gives the same result')
    .option('--dry-run', 'validate, and print qubits, circuits, shots and price');
  withAnswerFlags(command);
  for (const { option } of READ_FLAGS) command.addOption(option);
  command.action(async (name: string, path: string | undefined, flags: RunFlags) => {
    const problem = findProblem(name);
    const request = await requestFrom(problem, path, flags);
    const client = await clientFor(flags);
    if (!flags.dryRun) await prepareOutput(flags);
    if (client) {
      const onWarning = (warning: string): void => note(`warning: ${warning}`);
      request.warnings.forEach(onWarning);
      const options = { data: flags.data, read: readingFrom(flags), onWarning };
      if (flags.dryRun) return showDryRun(await client.dryRun(name, request.fields, options), flags.json);
      return finishAndShow(await client.submit(name, request.fields, options), flags);
    }
    const read = await withData(problem, request.fields, flags.data ?? [], readingFrom(flags));
    const warnings = [...request.warnings, ...read.warnings];
    const { jobs } = new LocalHost();
    if (flags.dryRun) return showDryRun(await dryRun(jobs, name, read.fields, warnings), flags.json);
    await finishAndShow(await submit(jobs, name, read.fields, warnings), flags);
  });
}
