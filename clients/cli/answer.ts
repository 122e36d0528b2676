import { access, constants, copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, messageOf } from '../../shared/errors.js';
import { toCsv } from '../../shared/files/csv-export.js';
import type { Job } from '../../shared/jobs/job.js';
import { LocalHost } from '../../shared/jobs/local-host.js';
import type { Answer } from '../../shared/problems/problem.js';
import { findProblem } from '../../shared/problems/registry.js';
import { JSON_FLAG, note, print, printJson } from './output.js';
import { ProgressBar } from './progress.js';

export interface AnswerFlags {
  readonly json?: boolean;
  readonly out?: string;
}

export function withAnswerFlags(command: Command): Command {
  return command
    .option(...JSON_FLAG)
    .option('--out <folder>', 'also write result.json, report.html and CSV tables there');
}

/** Called before any work, so that a long run does not end on a folder that cannot be written. */
export async function prepareOutput({ out }: AnswerFlags): Promise<void> {
  if (out === undefined) return;
  try {
    await mkdir(out, { recursive: true });
    await access(out, constants.W_OK);
  } catch (error) {
    throw new InputError(`--out: ${out} cannot be used as a folder (${messageOf(error)})`);
  }
}

export async function showAnswer(job: Job, answer: Answer, { json, out }: AnswerFlags): Promise<void> {
  const problem = findProblem(job.function);
  let report = new LocalHost().reportPath(job.id);
  if (out !== undefined) {
    await copyFile(report, join(out, 'report.html'));
    report = resolve(out, 'report.html');
    await writeFile(join(out, 'result.json'), JSON.stringify(answer));
    for (const [name, rows] of Object.entries(problem.tables(answer))) await writeFile(join(out, name), toCsv(rows));
  }
  note(...answer.metadata.warnings.map((warning) => `warning: ${warning}`));
  if (json) {
    printJson(answer);
    note(`Report: ${report}`);
  } else print('', ...problem.summarise(answer), '', `Report: ${report}`);
}

/** Runs a stored job to its end under a progress bar, and shows the answer. */
export async function finishAndShow(job: Job, flags: AnswerFlags): Promise<void> {
  const bar = new ProgressBar();
  const interrupted = (signal: NodeJS.Signals): void => {
    bar.stop();
    note(`Interrupted. To go on from the last checkpoint: groundstate resume ${job.id}`);
    process.kill(process.pid, signal);
  };
  process.once('SIGINT', interrupted).once('SIGTERM', interrupted);
  note(`Job ${job.id}: ${job.function} on ${job.backend}, seed ${job.seed}`);
  const answer = await new LocalHost({ onProgress: bar.show }).finish(job.id).finally(() => {
    bar.stop();
    process.off('SIGINT', interrupted).off('SIGTERM', interrupted);
  });
  await showAnswer(job, answer, flags);
}
