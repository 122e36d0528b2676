import type { BackendChoice } from '../backends/backend.js';
import { openBackend } from '../backends/registry.js';
import type { Task } from '../problems/plan.js';
import { findProblem } from '../problems/registry.js';

/** A task with all that it takes to run it anywhere. */
export interface Work {
  readonly task: Task;
  readonly backend: BackendChoice;
  readonly seed: number;
}

export interface QuotedWork {
  readonly work: Work;
  readonly seconds: number;
}

export interface WorkDone {
  readonly outcome: unknown;
  /** Of computing, summed over threads. */
  readonly seconds: number;
}

/** Runs work on some thread. `seconds` is its quoted running time, and `signal` cuts it short. */
export interface Runner {
  run(work: Work, seconds: number, signal?: AbortSignal): Promise<WorkDone>;
}

export function perform({ task, backend, seed }: Work): WorkDone {
  const started = performance.now();
  const outcome =
    task.kind === 'routine'
      ? findProblem(task.function).routines[task.routine](task.input as never, seed)
      : openBackend(backend).run(task, seed);
  return { outcome, seconds: (performance.now() - started) / 1000 };
}
