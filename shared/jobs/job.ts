import { randomBytes } from 'node:crypto';
import type { BackendChoice } from '../backends/backend.js';
import type { DeviceFacts } from '../backends/device.js';
import type { Stage } from '../problems/plan.js';
import type { Fields } from '../requests/fields.js';

export const STATUSES = ['QUEUED', 'RUNNING', 'DONE', 'ERROR', 'CANCELED'] as const;
export type Status = (typeof STATUSES)[number];

/** A job as users see it. */
export interface Job {
  readonly id: string;
  readonly function: string;
  readonly status: Status;
  /** Null once the job is done. */
  readonly stage: Stage | null;
  /** From 0 to 1. */
  readonly progress: number;
  readonly error: string | null;
  readonly backend: string;
  readonly seed: number;
  readonly tags: readonly string[];
  readonly created_at: string;
  readonly updated_at: string;
  /** Whose token submitted it. A job started on this machine has no owner. */
  readonly owner?: string;
}

/** What was asked. It never changes. */
export interface Submission {
  readonly function: string;
  readonly request: Fields;
  readonly backend: BackendChoice;
  /** What the vendor said of a remote backend when the job was admitted. */
  readonly device?: DeviceFacts;
  readonly seed: number;
  /** From reading the user's files. */
  readonly warnings: readonly string[];
}

/** Seconds of computing, summed over threads, and of waiting for a device. */
export type Usage = Partial<Readonly<Record<Stage | 'device', number>>>;

/** A plan's state before one of its rounds. */
export interface Checkpoint {
  readonly round: number;
  readonly state: unknown;
  readonly usage: Usage;
  /** Seconds that the job's rounds have taken on the clock, not counting time that it lay stopped. */
  readonly elapsed: number;
  /** Lets a writer know its own write when the reply was lost. */
  readonly writer: string;
}

export function hasEnded({ status }: Job): boolean {
  return status !== 'QUEUED' && status !== 'RUNNING';
}

export interface JobFilter {
  readonly status?: Status;
  readonly function?: string;
  readonly tag?: string;
}

export function matches(job: Job, { status = job.status, function: name = job.function, tag }: JobFilter): boolean {
  return job.status === status && job.function === name && (tag === undefined || job.tags.includes(tag));
}

/** Sorts by time of creation: 20240102-093000-3f9a1c2e. */
export function newJobId(now: Date): string {
  const stamp = now.toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  return `${stamp}-${randomBytes(4).toString('hex')}`;
}

export function isJobId(text: string): boolean {
  return /^\d{8}-\d{6}-[0-9a-f]{8}$/.test(text);
}
