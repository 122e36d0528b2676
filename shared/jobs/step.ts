import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { Round } from '../problems/plan.js';
import { deriveSeed } from '../random.js';
import { grouped } from '../text.js';
import { gather } from './fan-out.js';
import { blamingJob, type Host, JobFailure } from './host.js';
import { type Checkpoint, hasEnded } from './job.js';
import type { Versioned } from './job-store.js';
import { type Prepared, prepare } from './prepare.js';
import type { QuotedWork, WorkDone } from './work.js';

const now = (): number => performance.now() / 1000;
const sumOfSeconds = (parts: readonly { seconds: number }[]): number =>
  parts.reduce((sum, part) => sum + part.seconds, 0);

/** One visit to a job: rounds run in place from the stored checkpoint, until one must fan out or the plan ends. */
class Step {
  private checkpoint: Checkpoint;
  private version: string;
  private storedRound: number;
  private savedAt = now();
  /** Whether the stored round has tasks and outcomes to clear away. */
  private gathered = false;
  private readonly writer = randomUUID();

  constructor(
    private readonly host: Host,
    private readonly id: string,
    private readonly prepared: Prepared,
    stored: Versioned<Checkpoint>,
  ) {
    this.checkpoint = stored.value;
    this.version = stored.version;
    this.storedRound = stored.value.round;
  }

  async run(resend: boolean): Promise<void> {
    const { host, id } = this;
    const { pacing, queue } = host;
    const deadline = now() + pacing.step;
    const firstRound = this.checkpoint.round;
    while (!host.signal?.aborted) {
      const started = now();
      const round = await blamingJob(() => this.prepared.plan.next(this.checkpoint.state));
      if (!round) {
        if (await this.save(undefined)) await queue.send({ kind: 'results', job: id });
        return;
      }
      host.onProgress?.({ id, stage: round.stage, progress: round.progress });
      const quoted = await blamingJob(() => this.quote(round));
      const heavy = sumOfSeconds(quoted) > pacing.inPlace;
      const fresh = this.checkpoint.round > firstRound;
      const overdue = fresh && started >= deadline;
      if ((!fresh || heavy || overdue || started - this.savedAt >= pacing.checkpoint) && !(await this.save(round)))
        return;
      if (overdue) return queue.send({ kind: 'step', job: id });

      const done = heavy
        ? await gather(host, id, this.checkpoint.round, quoted, resend || fresh)
        : await blamingJob(() =>
            Promise.all(quoted.map(({ work, seconds }) => host.runner.run(work, seconds, host.signal))),
          );
      if (!done) return;
      this.gathered ||= heavy;
      // Tasks that fanned out ran side by side while no step was watching; the longest stands for the round.
      await this.absorb(
        round,
        done,
        heavy ? done.reduce((most, { seconds }) => Math.max(most, seconds), 0) : now() - started,
      );
      // Rounds on this thread would otherwise starve timers and signals.
      await setImmediate();
    }
  }

  private quote({ key, tasks }: Round): QuotedWork[] {
    const { backend, submission } = this.prepared;
    return tasks.map((task, index) => ({
      work: { task, backend: submission.backend, seed: deriveSeed(submission.seed, key, index) },
      seconds: task.kind === 'routine' ? task.seconds : backend.quote(task).seconds,
    }));
  }

  private async absorb(round: Round, done: readonly WorkDone[], seconds: number): Promise<void> {
    const { state, usage, elapsed } = this.checkpoint;
    const outcomes = done.map(({ outcome }) => outcome);
    this.checkpoint = {
      round: this.checkpoint.round + 1,
      state: await blamingJob(() => this.prepared.plan.absorb(state, round, outcomes, elapsed + seconds)),
      usage: { ...usage, [round.stage]: (usage[round.stage] ?? 0) + sumOfSeconds(done) },
      elapsed: elapsed + seconds,
      writer: this.writer,
    };
  }

  /** Stores the checkpoint and the progress. False if the job has ended, or another step has moved it on. */
  private async save(next: Round | undefined): Promise<boolean> {
    const { jobs } = this.host;
    if (this.checkpoint.round > this.storedRound) {
      const version = await jobs.saveCheckpoint(this.id, this.checkpoint, this.version);
      if (version === undefined) return false;
      if (this.gathered) await jobs.forgetRounds(this.id, this.storedRound);
      this.gathered = false;
      this.version = version;
      this.storedRound = this.checkpoint.round;
    }
    this.savedAt = now();
    const { stage, progress } = next ?? REPORTING;
    return !hasEnded(await jobs.update(this.id, { status: 'RUNNING', stage, progress }));
  }
}

export const REPORTING = { stage: 'reporting', progress: 0.95 } as const;

/** Moves a job on as far as it can go. With `resend`, tasks that are still out are sent again, in case they were lost. */
export async function step(host: Host, id: string, resend: boolean): Promise<void> {
  const { maxSteps } = host.pacing;
  if (maxSteps !== undefined && (await host.jobs.countStep(id)) > maxSteps) {
    throw new JobFailure(`The job has taken ${grouped(maxSteps)} steps, which is this deployment's limit (maxSteps).`);
  }
  const submission = await host.jobs.submission(id);
  const prepared = await blamingJob(() => prepare(submission));
  await new Step(host, id, prepared, await host.jobs.checkpoint(id)).run(resend);
}
