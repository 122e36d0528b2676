import { isDeepStrictEqual } from 'node:util';
import type { Desk } from '../api/start-job.js';
import { messageOf, NotFound } from '../errors.js';
import { sideBySide } from '../jobs/side-by-side.js';
import { type Declared, inLine, withdrawn } from './declared.js';
import { advanceOpenRun, enterDueRun, shelfOf } from './runs.js';
import type { Notice, ScheduleRecord } from './schedule.js';

export type Notify = (notice: Notice) => Promise<void>;

/** One schedule that cannot be served does not keep the others waiting. */
export interface TickFailure {
  readonly owner: string;
  readonly schedule: string;
  readonly cause: string;
}

async function visit(desk: Desk, record: ScheduleRecord, now: Date, notify: Notify): Promise<void> {
  // The last run is settled first, or one that has just ended would make the next be skipped.
  const before = await advanceOpenRun(desk, record, now);
  const entered = await enterDueRun(desk, before, now);
  const { unsent } = entered === before ? before : await advanceOpenRun(desk, entered, now);
  for (const notice of unsent) {
    await notify(notice);
    await shelfOf(desk, record.owner).revise(record.name, (current) => {
      const left = current.unsent.filter((other) => !isDeepStrictEqual(other, notice));
      return left.length < current.unsent.length ? { ...current, unsent: left } : current;
    });
  }
}

/**
 * Starts the runs that are due at `now`, records those that have ended, and sends the notices that wait. `declared` is
 * the stack's configuration.
 */
export async function tick(
  desk: Desk,
  now: Date,
  notify: Notify,
  declared: readonly Declared[] = [],
): Promise<TickFailure[]> {
  const failures: TickFailure[] = [];
  const noting =
    (owner: string, schedule: string) =>
    (error: unknown): void => {
      // NotFound: it was deleted meanwhile.
      if (!(error instanceof NotFound)) failures.push({ owner, schedule, cause: messageOf(error) });
    };
  await sideBySide(declared, (one) =>
    shelfOf(desk, one.owner)
      .put(one.name, (record) => inLine(record, one, now))
      .catch(noting(one.owner, one.name)),
  );

  async function serve(owner: string, name: string): Promise<void> {
    const shelf = shelfOf(desk, owner);
    const isDeclared = declared.some((one) => one.owner === owner && one.name === name);
    await visit(desk, await (isDeclared ? shelf.get(name) : shelf.revise(name, withdrawn)), now, notify);
  }
  const found = await sideBySide(await desk.store.list('schedules'), async (owner) =>
    (await shelfOf(desk, owner).names()).map((name) => ({ owner, name })),
  );
  await sideBySide(found.flat(), ({ owner, name }) => serve(owner, name).catch(noting(owner, name)));
  return failures;
}
