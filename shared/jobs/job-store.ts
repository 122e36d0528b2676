import { InputError, JobError, messageOf } from '../errors.js';
import type { Answer } from '../problems/problem.js';
import { quoted } from '../text.js';
import { decode, type Encoding, encode } from './format.js';
import { type Checkpoint, hasEnded, isJobId, type Job, type Submission } from './job.js';
import type { Store } from './store.js';
import type { Work, WorkDone } from './work.js';

export interface Versioned<T> {
  readonly value: T;
  readonly version: string;
}

/** One task of one round. */
export interface TaskAddress {
  readonly job: string;
  readonly round: number;
  readonly index: number;
}

const keyOf = (id: string, name: string): string => `jobs/${id}/${name}`;
const roundKey = (id: string, round: number, name: string): string => keyOf(id, `rounds/${round}/${name}`);
const taskKey = ({ job, round, index }: TaskAddress): string => roundKey(job, round, `tasks/${index}.json`);
const outcomeKey = ({ job, round, index }: TaskAddress): string => roundKey(job, round, `outcomes/${index}.json`);

export const reportKey = (id: string): string => keyOf(id, 'report.html');

/** Where a job's objects lie in a store. Only the record and the checkpoint ever change; for the rest, the first write stands. */
export class JobStore {
  constructor(private readonly store: Store) {}

  /** The record comes last, so a job that is listed can always be run. */
  async add(job: Job, submission: Submission, checkpoint: Checkpoint): Promise<void> {
    await this.store.create(keyOf(job.id, 'request.json'), encode(submission, 'plain'));
    await this.store.create(keyOf(job.id, 'checkpoint.json'), encode(checkpoint, 'packed'));
    await this.store.create(keyOf(job.id, 'job.json'), encode(job, 'plain'));
  }

  async job(id: string): Promise<Job> {
    const found = isJobId(id) ? await this.read<Job>(keyOf(id, 'job.json'), 'plain') : undefined;
    if (!found) throw new InputError(`There is no job ${quoted(id)}. \`groundstate jobs\` lists them.`);
    return found.value;
  }

  /** Newest first. A record that cannot be read goes to `onUnreadable`, and does not hide the others. */
  async jobs(onUnreadable: (reason: string) => void): Promise<Job[]> {
    const jobs: Job[] = [];
    for (const id of (await this.store.list('jobs')).filter(isJobId)) {
      const found = await this.read<Job>(keyOf(id, 'job.json'), 'plain').catch((error) =>
        onUnreadable(messageOf(error)),
      );
      if (found) jobs.push(found.value);
    }
    return jobs.sort((a, b) => b.created_at.localeCompare(a.created_at));
  }

  /** Changes a job that has not ended, and returns the job as it then stands. An ended job never changes. */
  async update(id: string, change: Partial<Job>): Promise<Job> {
    const key = keyOf(id, 'job.json');
    for (;;) {
      const { value: job, version } = await this.require<Job>(key, 'plain');
      if (hasEnded(job)) return job;
      const progress = Math.max(job.progress, change.progress ?? 0);
      const changed = { ...job, ...change, progress, updated_at: new Date().toISOString() };
      if (await this.store.replace(key, encode(changed, 'plain'), version)) return changed;
    }
  }

  async cancel(id: string): Promise<Job> {
    await this.job(id);
    return this.update(id, { status: 'CANCELED' });
  }

  async submission(id: string): Promise<Submission> {
    return (await this.require<Submission>(keyOf(id, 'request.json'), 'plain')).value;
  }

  checkpoint(id: string): Promise<Versioned<Checkpoint>> {
    return this.require(keyOf(id, 'checkpoint.json'), 'packed');
  }

  /** The new version; nothing if another step has moved the job on. */
  async saveCheckpoint(id: string, checkpoint: Checkpoint, version: string): Promise<string | undefined> {
    const saved = await this.store.replace(keyOf(id, 'checkpoint.json'), encode(checkpoint, 'packed'), version);
    if (saved) return saved;
    const { value, version: current } = await this.checkpoint(id);
    return value.writer === checkpoint.writer && value.round === checkpoint.round ? current : undefined;
  }

  async saveTask(address: TaskAddress, work: Work): Promise<void> {
    await this.store.create(taskKey(address), encode(work, 'packed'));
  }

  async task(address: TaskAddress): Promise<Work | undefined> {
    return (await this.read<Work>(taskKey(address), 'packed'))?.value;
  }

  async saveOutcome(address: TaskAddress, done: WorkDone): Promise<void> {
    await this.store.create(outcomeKey(address), encode(done, 'packed'));
  }

  async outcome(address: TaskAddress): Promise<WorkDone | undefined> {
    return (await this.read<WorkDone>(outcomeKey(address), 'packed'))?.value;
  }

  /** The indices of the round's tasks that have an outcome. */
  async finishedTasks(id: string, round: number): Promise<Set<number>> {
    const names = await this.store.list(roundKey(id, round, 'outcomes'));
    return new Set(names.map((name) => Number.parseInt(name, 10)));
  }

  /** Drops the tasks and outcomes that a checkpoint has absorbed: of one round, or of all. */
  forgetRounds(id: string, round?: number): Promise<void> {
    return this.store.remove(keyOf(id, round === undefined ? 'rounds' : `rounds/${round}`));
  }

  async saveAnswer(id: string, answer: Answer): Promise<boolean> {
    return (await this.store.create(keyOf(id, 'result.json'), encode(answer, 'plain'))) !== undefined;
  }

  async saveReport(id: string, html: string): Promise<void> {
    await this.store.create(reportKey(id), html);
  }

  async storedAnswer(id: string): Promise<Answer> {
    return (await this.require<Answer>(keyOf(id, 'result.json'), 'plain')).value;
  }

  /** The answer of a job that is done; for any other job, a JobError that says why there is none. */
  async answer(id: string): Promise<Answer> {
    requireDone(await this.job(id));
    return this.storedAnswer(id);
  }

  private async read<T>(key: string, encoding: Encoding): Promise<Versioned<T> | undefined> {
    const stored = await this.store.get(key);
    return stored && { value: decode<T>(key, stored.body, encoding), version: stored.version };
  }

  private async require<T>(key: string, encoding: Encoding): Promise<Versioned<T>> {
    const found = await this.read<T>(key, encoding);
    if (!found) throw new Error(`The stored object ${key} is missing.`);
    return found;
  }
}

export function requireDone({ id, status, error }: Job): void {
  if (status === 'DONE') return;
  const again = `To continue from where it stopped, run it again with previous_session_id ${id}.`;
  if (status === 'ERROR') throw new JobError(`Job ${id} failed: ${error}\n${again}`, id);
  if (status === 'CANCELED') throw new JobError(`Job ${id} was canceled. ${again}`, id);
  throw new JobError(
    `Job ${id} is ${status} and has no result yet. If nothing is running it: groundstate resume ${id}`,
    id,
  );
}
