import type { ReadOptions } from './files/data-file.js';
import type { Job } from './jobs/job.js';
import { LocalHost, type LocalOptions } from './jobs/local-host.js';
import * as submission from './jobs/submit.js';
import type { BacktestAnswer } from './problems/backtest/answer.js';
import type { ClassifierAnswer } from './problems/classifier/answer.js';
import type { PortfolioAnswer } from './problems/dynamic-portfolio/answer.js';
import type { ParetoAnswer } from './problems/multi-objective-portfolio/answer.js';
import type { GridAnswer } from './problems/n-minus-1/answer.js';
import type { Answer, FileFields } from './problems/problem.js';
import type { QuboAnswer } from './problems/qubo/answer.js';
import { findProblem } from './problems/registry.js';
import type { CommitmentAnswer } from './problems/unit-commitment/answer.js';
import { withData } from './requests/with-data.js';

/** The answer of each function, by name. */
export interface Answers {
  'dynamic-portfolio': PortfolioAnswer;
  backtest: BacktestAnswer;
  qubo: QuboAnswer;
  'multi-objective-portfolio': ParetoAnswer;
  'unit-commitment': CommitmentAnswer;
  'n-minus-1': GridAnswer;
  classifier: ClassifierAnswer;
}
type AnswerOf<Name> = Name extends keyof Answers ? Answers[Name] : Answer;

export interface RunOptions extends LocalOptions {
  /** Files or folders that fill the function's table, as `--data` does. */
  readonly data?: string | readonly string[];
  /** How to read them. */
  readonly read?: ReadOptions;
}

type Home = Pick<LocalOptions, 'home'>;

function complete(name: string, request: object, { data = [], read = {} }: RunOptions): Promise<FileFields> {
  return withData(findProblem(name), request, [data].flat(), read);
}

/**
 * Runs a function on this machine and stores the job. A refused request throws an InputError; a job that fails or is
 * canceled throws a JobError.
 *
 * @example
 * const { result, metadata } = await run('dynamic-portfolio', { qubo_settings }, { data: 'prices.csv' });
 */
export async function run<Name extends string>(
  name: Name,
  request: object,
  options: RunOptions = {},
): Promise<AnswerOf<Name>> {
  const host = new LocalHost(options);
  const { fields, warnings } = await complete(name, request, options);
  const { id } = await submission.submit(host.jobs, name, fields, warnings);
  return (await host.finish(id)) as AnswerOf<Name>;
}

/** Validates a request, and says what it would take, without running or storing anything. */
export async function dryRun(name: string, request: object, options: RunOptions = {}): Promise<submission.DryRun> {
  const { fields, warnings } = await complete(name, request, options);
  return submission.dryRun(new LocalHost(options).jobs, name, fields, warnings);
}

/** Finishes a job that was interrupted. The answer of one that is done is returned as it stands. */
export async function resume(id: string, options: LocalOptions = {}): Promise<Answer> {
  return new LocalHost(options).finish(id);
}

/** Stops a job, in whichever process is running it. A job that has ended is returned unchanged. */
export async function cancel(id: string, options: Home = {}): Promise<Job> {
  return new LocalHost(options).cancel(id);
}

export async function getJob(id: string, options: Home = {}): Promise<Job> {
  return new LocalHost(options).jobs.job(id);
}

export async function getResult(id: string, options: Home = {}): Promise<Answer> {
  return new LocalHost(options).jobs.answer(id);
}

/** Newest first. */
export async function listJobs(options: Home = {}): Promise<Job[]> {
  return new LocalHost(options).jobs.jobs((reason) => process.emitWarning(reason));
}

/** Where a finished job's HTML report lies. */
export function reportPath(id: string, options: Home = {}): string {
  return new LocalHost(options).reportPath(id);
}
