import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.js';
import type { Workload } from '../problems/plan.js';
import type { Answer } from '../problems/problem.js';
import { findProblem } from '../problems/registry.js';
import { freshSeed } from '../random.js';
import { type Fields, parseFields } from '../requests/fields.js';
import { type Job, newJobId } from './job.js';
import type { JobStore } from './job-store.js';
import { backendChoice, type Prepared, prepare } from './prepare.js';

/** What a request would ask for. Nothing has run or been stored. */
export interface DryRun extends Workload {
  readonly function: string;
  readonly backend: string;
  readonly warnings: readonly string[];
}

interface Admitted extends Prepared {
  readonly workload: Workload;
  readonly state: unknown;
}

async function previousSession(jobs: JobStore, id: string, name: string): Promise<Prepared> {
  const job = await jobs.job(id).catch((error) => {
    throw error instanceof InputError ? new InputError(`previous_session_id: ${error.message}`) : error;
  });
  if (job.function !== name) throw new InputError(`previous_session_id: job ${id} ran ${job.function}, not ${name}`);
  return prepare(await jobs.submission(id));
}

async function earlierAnswer(jobs: JobStore, id: string, name: string): Promise<Answer> {
  const job = await jobs.job(id);
  if (job.function !== name) throw new InputError(`job ${id} ran ${job.function}, not ${name}`);
  if (job.status !== 'DONE') throw new InputError(`job ${id} is ${job.status}, and has no result`);
  return jobs.storedAnswer(id);
}

/** Every check that can refuse a request. */
async function admit(jobs: JobStore, name: string, given: unknown, warnings: readonly string[]): Promise<Admitted> {
  const problem = findProblem(name);
  const input = parseFields(problem.schema, given);
  const request = (await problem.resolve?.(given as Fields, (id) => earlierAnswer(jobs, id, problem.name))) ?? given;
  const ids = input.previous_session_id;
  const previous = await Promise.all(ids.map((id) => previousSession(jobs, id, problem.name)));
  const seed = input.seed ?? previous.at(-1)?.submission.seed ?? freshSeed();
  const backend = backendChoice(problem, input);
  const prepared = prepare({ function: problem.name, request: request as Fields, backend, seed, warnings });
  const { plan } = prepared;
  const workload = plan.workload();
  previous.forEach(({ plan: { identity } }, k) => {
    const changed = Object.keys(identity).filter((field) => !isDeepStrictEqual(identity[field], plan.identity[field]));
    if (changed.length === 0) return;
    throw new InputError(
      `previous_session_id: job ${ids[k]} differs in ${changed.join(' and ')}. Give the same arguments to continue it, or leave it out to start afresh.`,
    );
  });
  const earlier = await Promise.all(ids.map(async (id) => (await jobs.checkpoint(id)).value.state));
  return { ...prepared, workload, state: plan.start(earlier) };
}

export async function dryRun(
  jobs: JobStore,
  name: string,
  request: unknown,
  warnings: readonly string[],
): Promise<DryRun> {
  const { problem, backend, workload, plan } = await admit(jobs, name, request, warnings);
  return { function: problem.name, backend: backend.name, ...workload, warnings: [...warnings, ...plan.warnings] };
}

/** Validates a request and stores it as a queued job. A `step` message then starts it. */
export async function submit(
  jobs: JobStore,
  name: string,
  request: unknown,
  warnings: readonly string[],
): Promise<Job> {
  const now = new Date();
  const { submission, input, backend, state } = await admit(jobs, name, request, warnings);
  const job: Job = {
    id: newJobId(now),
    function: submission.function,
    status: 'QUEUED',
    stage: 'mapping',
    progress: 0,
    error: null,
    backend: backend.name,
    seed: submission.seed,
    tags: input.tags,
    created_at: now.toISOString(),
    updated_at: now.toISOString(),
  };
  const usage = { mapping: (Date.now() - now.getTime()) / 1000 };
  await jobs.add(job, submission, { round: 0, state, usage, elapsed: 0, writer: 'submit' });
  return job;
}
