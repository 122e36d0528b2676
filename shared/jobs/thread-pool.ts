import workerpool, { type Pool } from 'workerpool';
import type { EstimateOutcome } from '../backends/task.js';
import { builtFile } from '../built-file.js';
import { wrap } from './parcel.js';
import { perform, type Runner, type Work, type WorkDone } from './work.js';

/** Work this short is done on the calling thread: handing it over would take about as long. */
const INLINE_SECONDS = 0.01;

/** Runs work on worker threads, which start when first needed. A batch of circuits is shared out among them. */
export class ThreadPool implements Runner {
  private pool: Pool | undefined;

  constructor(private readonly threads: number) {}

  async run(work: Work, seconds: number): Promise<WorkDone> {
    if (seconds < INLINE_SECONDS) return perform(work);
    const { task } = work;
    if (task.kind !== 'estimate') return this.send(work);
    const rows = Math.ceil(task.parameters.length / Math.min(this.threads, Math.ceil(seconds / INLINE_SECONDS)));
    const parts: Promise<WorkDone>[] = [];
    for (let firstRow = 0; firstRow < task.parameters.length; firstRow += rows) {
      const parameters = task.parameters.slice(firstRow, firstRow + rows);
      parts.push(this.send({ ...work, task: { ...task, parameters, firstRow } }));
    }
    const done = await Promise.all(parts);
    return {
      outcome: { values: Float64Array.from(done.flatMap(({ outcome }) => [...(outcome as EstimateOutcome).values])) },
      seconds: done.reduce((sum, part) => sum + part.seconds, 0),
    };
  }

  /** Stops the threads at once; work that they were doing is rejected. */
  async close(): Promise<void> {
    await this.pool?.terminate(true);
  }

  private async send(work: Work): Promise<WorkDone> {
    this.pool ??= workerpool.pool(builtFile('worker.js'), {
      maxWorkers: this.threads,
      workerType: 'thread',
      // A thread would inherit flags such as --input-type or --eval, which are meant for the main script alone.
      workerThreadOpts: { execArgv: [] },
    });
    return await this.pool.exec('perform', [wrap(work)]);
  }
}
