import { DeviceError } from '../../backends/device.js';
import { connect } from '../../backends/vendors.js';
import { InputError, messageOf } from '../../errors.js';
import { blamingJob, type Host, JobFailure } from '../host.js';
import { hasEnded, type Job } from '../job.js';
import { prepare } from '../prepare.js';
import { sideBySide } from '../side-by-side.js';
import { Basket, deviceTasks } from './basket.js';
import { Buyer } from './buyer.js';
import { isOpen, opened } from './ledger.js';

const DEFAULT_PARALLEL = 3;
/** Below the sweeper's patience, so that a job in a device's queue is not taken for lost. */
const MAX_WAIT_SECONDS = 240;
/** With the waits doubling up to their limit, this is about two hours. */
const MAX_SETBACKS = 36;

type Desk = Pick<Host, 'jobs' | 'pacing'>;

interface Visit {
  readonly basket: Basket;
  readonly buyer: Buyer;
  readonly parallel: number;
}

/** The round at the job's checkpoint, if it has tasks for a device. */
async function visitOf(desk: Desk, job: Job): Promise<Visit | undefined> {
  const { jobs } = desk;
  const submission = await jobs.submission(job.id);
  const { round, state } = (await jobs.checkpoint(job.id)).value;
  const { plan, backend, input } = await blamingJob(() => prepare(submission));
  const { remote } = backend;
  const next = await blamingJob(() => plan.next(state));
  if (!remote || !next || deviceTasks(next).length === 0) return undefined;
  const device = connect(submission.backend, jobs.devices);
  const basket = await blamingJob(() => new Basket(device, remote, job.id, round, deviceTasks(next)));
  const ledger = await jobs.devices.changeLedger(job.id, (stored) => opened(stored, round));
  if (ledger.round > round) return undefined;
  const buyer = new Buyer(desk, job, device, input.max_cost_usd ?? 0, round, ledger);
  return { basket, buyer, parallel: remote.hardware.max_parallel_jobs ?? DEFAULT_PARALLEL };
}

/** Cancels whatever an ended job still has at its device. */
export async function withdraw(desk: Desk, job: Job): Promise<void> {
  if (!Object.values((await desk.jobs.devices.ledger(job.id)).entries).some(isOpen)) return;
  const visit = await visitOf(desk, job);
  if (!visit) return;
  const { basket, buyer } = visit;
  const { entries } = buyer.ledger;
  const faults: unknown[] = [];
  for (const item of basket.items(entries)) {
    const entry = entries[item.label];
    if (isOpen(entry)) await buyer.withdraw(item, entry).catch((error) => faults.push(error));
  }
  if (faults.length > 0) throw faults[0];
}

/** Collects what has ended, and places what there is room for. Returns the seconds after which to look again. */
async function trade({ jobs }: Desk, id: string, { basket, buyer, parallel }: Visit): Promise<number> {
  const waits: number[] = [];
  for (const item of basket.items(buyer.ledger.entries)) {
    const entry = buyer.ledger.entries[item.label];
    if (entry?.state === 'placed') waits.push(await buyer.collect(item, entry));
  }
  const failure = basket.fatalFailure(buyer.ledger.entries);
  if (failure) throw new JobFailure(failure);
  for (const item of basket.items(buyer.ledger.entries)) {
    const { entries } = buyer.ledger;
    const entry = entries[item.label];
    const due = entry ? entry.state === 'claimed' : Object.values(entries).filter(isOpen).length < parallel;
    if (due && !hasEnded(await jobs.job(id))) waits.push(await buyer.place(item, parallel));
  }
  return Math.min(MAX_WAIT_SECONDS, ...waits);
}

/** Stores the round's outcomes and wakes the job, if every order has ended. */
async function deliver({ jobs, queue }: Host, id: string, { basket, buyer: { ledger } }: Visit): Promise<boolean> {
  if (ledger.round > basket.round) return true;
  const items = basket.items(ledger.entries);
  if (!items.every(({ label }) => ledger.entries[label]?.state === 'ended')) return false;
  const failure = basket.fatalFailure(ledger.entries);
  if (failure) throw new JobFailure(failure);
  const results = await sideBySide(items, ({ label }) => jobs.devices.rows(id, basket.round, label));
  // Rows are missing only if a step has absorbed the round and cleared it away.
  if (!results.every((rows) => rows !== undefined)) return true;
  const outcomes = await blamingJob(() => basket.outcomes(items, results));
  await jobs.devices.saveDelivered(id, basket.round, { outcomes, waited: (Date.now() - ledger.since) / 1000 });
  await queue.send({ kind: 'step', job: id, gather: true });
  return true;
}

async function poll(host: Host, job: Job, tick: number | undefined): Promise<void> {
  const { jobs, queue } = host;
  const { id } = job;
  if (tick !== undefined && tick < (await jobs.devices.ledger(id)).tick) return;
  const visit = await visitOf(host, job);
  if (!visit) return;
  let [wait, setbacks] = [0, 0];
  try {
    wait = await trade(host, id, visit);
  } catch (error) {
    if (!(error instanceof DeviceError || error instanceof InputError)) throw error;
    setbacks = visit.buyer.ledger.setbacks + 1;
    if (!('transient' in error && error.transient) || setbacks > MAX_SETBACKS)
      throw new JobFailure(error.message, { cause: error });
    wait = Math.min(MAX_WAIT_SECONDS, 2 ** setbacks);
    await jobs.update(id, {}, `Waiting ${wait} s: ${error.message}`);
  }
  if (await deliver(host, id, visit)) return;
  const next = visit.buyer.ledger.tick + 1;
  // In this order, a crash between the two leaves a poll that is still valid.
  await queue.send({ kind: 'device', job: id, tick: next }, wait);
  await jobs.devices.changeLedger(id, (ledger) => (ledger.tick >= next ? ledger : { ...ledger, tick: next, setbacks }));
  await jobs.update(id, {});
}

/**
 * One look at a job's device. It never waits: it sends itself a delayed message, and a device's event is such a message
 * without a `tick`. Whatever ends the job, its open orders are then canceled.
 */
export async function drive(host: Host, id: string, tick: number | undefined): Promise<void> {
  const { jobs } = host;
  const job = await jobs.job(id);
  try {
    if (!hasEnded(job)) await poll(host, job, tick);
  } catch (error) {
    if (!(error instanceof JobFailure)) throw error;
    await jobs.update(id, { status: 'ERROR', error: `${job.backend}: ${error.message}` });
  }
  if (!hasEnded(await jobs.job(id))) return;
  await withdraw(host, job).catch((error) => {
    // A lasting refusal, such as a revoked credential, would only come again.
    if (error instanceof DeviceError && !error.transient) return;
    throw new Error(`The orders of job ${id} could not be canceled: ${messageOf(error)}`, { cause: error });
  });
}
