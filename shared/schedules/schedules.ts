import { isDeepStrictEqual } from 'node:util';
import type { Desk } from '../api/start-job.js';
import { Conflict } from '../errors.js';
import { admit } from '../jobs/submit.js';
import { parseFields } from '../requests/fields.js';
import { PriceFiles } from './price-files.js';
import { advanceOpenRun, enterExtraRun, requestOf, shelfOf } from './runs.js';
import {
  definitionOf,
  newRecord,
  type Schedule,
  type ScheduleRecord,
  scheduleDefinition,
  shown,
  timetabled,
} from './schedule.js';
import type { Shelf } from './shelf.js';

/** What an owner may do with their schedules. Each call is safe to repeat. */
export class Schedules {
  private readonly shelf: Shelf<ScheduleRecord>;

  constructor(
    private readonly desk: Desk,
    private readonly owner: string,
  ) {
    this.shelf = shelfOf(desk, owner);
  }

  /** It is refused unless a run on the present prices would be admitted. */
  async create(given: unknown): Promise<Schedule> {
    const { desk, owner } = this;
    const definition = definitionOf(parseFields(scheduleDefinition, given));
    const fresh = newRecord(owner, definition, 'api', new Date());
    const prices = await new PriceFiles(desk.store, owner).read(definition.prices);
    await admit(desk.jobs.of(owner), 'backtest', requestOf(definition, prices.fields), []);
    const record = await this.shelf.put(definition.name, (old) => old ?? fresh);
    if (record === fresh || isDeepStrictEqual(definitionOf(record), definition)) return shown(record);
    throw new Conflict(`name: a different schedule is called "${definition.name}". Delete it, or choose another name.`);
  }

  /** Each with its newest run alone. */
  async list(): Promise<Schedule[]> {
    return (await this.shelf.all()).map((record) => ({ ...shown(record), history: record.history.slice(0, 1) }));
  }

  async get(name: string): Promise<Schedule> {
    return shown(await this.shelf.get(name));
  }

  /** A run that has started goes on. */
  pause(name: string): Promise<Schedule> {
    return this.setStatus(name, 'PAUSED');
  }

  /** The firings that it missed are not made up. */
  resume(name: string): Promise<Schedule> {
    return this.setStatus(name, 'ACTIVE');
  }

  /** Starts a run now, unless one is active. */
  async run(name: string): Promise<Schedule> {
    const entered = await enterExtraRun(this.desk, await this.settle(name), new Date());
    return shown(await advanceOpenRun(this.desk, entered, new Date()));
  }

  /** Records how the last run ended, without waiting for a tick. */
  async settle(name: string): Promise<ScheduleRecord> {
    return advanceOpenRun(this.desk, await this.shelf.get(name), new Date());
  }

  /** Its jobs stay. */
  async delete(name: string): Promise<Schedule> {
    const record = await this.shelf.get(name);
    if (record.source === 'stack') {
      throw new Conflict(`"${name}" is declared in the stack's configuration. Pause it, or remove it there first.`);
    }
    await this.shelf.delete(name);
    return shown(record);
  }

  private async setStatus(name: string, status: Schedule['status']): Promise<Schedule> {
    const record = await this.shelf.revise(name, (current) =>
      current.status === status ? current : timetabled({ ...current, status }, new Date()),
    );
    return shown(record);
  }
}
