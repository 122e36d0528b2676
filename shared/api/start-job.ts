import { setTimeout } from 'node:timers/promises';
import { sha256 } from '../digest.js';
import { messageOf } from '../errors.js';
import { decode, encode } from '../jobs/format.js';
import type { Job } from '../jobs/job.js';
import { admit, enter, newTicket, type Ticket } from '../jobs/submit.js';
import type { FileFields } from '../problems/problem.js';
import { counted } from '../text.js';
import { HttpError } from './http.js';
import type { Service } from './service.js';

/** Times that a submission tries for a place which others are racing for. */
const RACES = 4;

export interface Order extends FileFields {
  readonly owner: string;
  readonly function: string;
  /** Orders of one owner with the same key make one job. */
  readonly key?: string;
}

/** What an idempotency key stands for. */
interface Claim {
  readonly fingerprint: string;
  readonly ticket: Ticket;
}

/** What starting a job needs. */
export type Desk = Pick<Service, 'store' | 'jobs' | 'queue' | 'maxActiveJobs' | 'log'>;

/** Takes a place and then counts, so that racing submissions can never exceed the limit together. */
async function holdPlace({ jobs: { roster }, maxActiveJobs }: Desk, owner: string, id: string): Promise<boolean> {
  for (let race = 1; ; race++) {
    await roster.hold(owner, id);
    if ((await roster.active(owner)).length <= maxActiveJobs) return true;
    await roster.release(owner, id);
    if (race === RACES) return false;
    await setTimeout(Math.random() * 50 * 2 ** race);
    if ((await roster.active(owner)).length >= maxActiveJobs) return false;
  }
}

/** The ticket that an order's key stands for: an earlier order's, or else `offer`. Without a key, always `offer`. */
function claimOf({ store }: Desk, order: Order): (offer?: Ticket) => Promise<Ticket | undefined> {
  if (order.key === undefined) return async (offer) => offer;
  const key = `owners/${order.owner}/keys/${sha256(order.key)}.json`;
  const fingerprint = sha256(JSON.stringify([order.function, order.fields]));
  return async (offer) => {
    if (offer && (await store.create(key, encode({ fingerprint, ticket: offer } satisfies Claim, 'plain'))))
      return offer;
    const stored = await store.get(key);
    const claim = stored && decode<Claim>(key, stored.body, 'plain');
    if (!claim || claim.fingerprint === fingerprint) return claim?.ticket;
    throw new HttpError(
      422,
      `Idempotency-Key: it was used for a different request, job ${claim.ticket.id}. Use a new key.`,
    );
  };
}

async function stored(desk: Desk, order: Order): Promise<Job> {
  const { owner } = order;
  const jobs = desk.jobs.of(owner);
  const claim = claimOf(desk, order);
  const earlier = await claim();
  const existing = earlier && (await jobs.find(earlier.id));
  if (existing) return existing;

  const ticket = earlier ?? newTicket(owner);
  const admitted = await admit(jobs, order.function, order.fields, order.warnings, ticket.seed);
  // A claim without a job is a submission that is under way or was cut off. It had its place, and this one completes it.
  if (earlier) await jobs.roster.hold(owner, ticket.id);
  else if (await holdPlace(desk, owner, ticket.id)) {
    const won = await claim(ticket).catch(async (error) => {
      await jobs.roster.release(owner, ticket.id);
      throw error;
    });
    if (won?.id !== ticket.id) return jobs.roster.release(owner, ticket.id).then(() => stored(desk, order));
  } else if (await claim()) return stored(desk, order);
  else {
    const limit = `The limit is ${counted(desk.maxActiveJobs, 'active job')} for each owner`;
    throw new HttpError(429, `${limit}. Wait for one to end, or cancel one.`, { 'retry-after': '10' });
  }
  const job = await enter(jobs, admitted, ticket);
  desk.log('job submitted', { job: job.id, function: job.function, backend: job.backend, owner });
  return job;
}

/** Stores an owner's request as a job, and sets it going. */
export async function startJob(desk: Desk, order: Order): Promise<Job> {
  const job = await stored(desk, order);
  if (job.status !== 'QUEUED') return job;
  // The job is safe in the store, and the sweeper will start it. A failure here would invite a second one.
  await desk.queue
    .send({ kind: 'step', job: job.id })
    .catch((error) => desk.log('job not queued', { job: job.id, cause: messageOf(error) }));
  return job;
}
