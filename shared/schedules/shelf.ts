import { InputError, NotFound } from '../errors.js';
import { decode, encode } from '../jobs/format.js';
import type { Versioned } from '../jobs/job-store.js';
import { sideBySide } from '../jobs/side-by-side.js';
import type { Store } from '../jobs/store.js';
import { quoted } from '../text.js';
import { NAME } from './schedule.js';

/** For each owner, of schedules and of price files. */
const MAX_ENTRIES = 100;

const KINDS = {
  schedules: { noun: 'schedule', listing: 'groundstate schedule list' },
  'price-files': { noun: 'price file', listing: 'groundstate prices list' },
} as const;

/** One owner's records of one kind, by name. */
export class Shelf<T> {
  constructor(
    private readonly store: Store,
    private readonly kind: keyof typeof KINDS,
    private readonly owner: string,
  ) {}

  async names(): Promise<string[]> {
    return (await this.store.list(`${this.kind}/${this.owner}`)).map((name) => name.replace(/\.json$/, ''));
  }

  async all(): Promise<T[]> {
    return (await sideBySide(await this.names(), (name) => this.find(name))).filter((found) => found !== undefined);
  }

  async find(name: string): Promise<T | undefined> {
    return (await this.read(name))?.value;
  }

  async get(name: string): Promise<T> {
    return (await this.find(name)) ?? this.refuse(name);
  }

  /**
   * Stores what `change` makes of a record, or of its absence, and returns the record as it then stands. After a write
   * whose reply was lost, `change` meets its own work, and must then return its argument.
   */
  async put(name: string, change: (record: T | undefined) => T): Promise<T> {
    for (;;) {
      const found = await this.read(name);
      const record = change(found?.value);
      if (record === found?.value) return record;
      if (!found && (await this.names()).length >= MAX_ENTRIES) {
        throw new InputError(`The limit is ${MAX_ENTRIES} ${KINDS[this.kind].noun}s for each owner. Delete one first.`);
      }
      const [key, body] = [this.keyOf(name), encode(record, 'plain')];
      if (await (found ? this.store.replace(key, body, found.version) : this.store.create(key, body))) return record;
    }
  }

  /** `put` for a record that must be there. */
  revise(name: string, change: (record: T) => T): Promise<T> {
    return this.put(name, (record) => change(record ?? this.refuse(name)));
  }

  delete(name: string): Promise<void> {
    return this.store.delete(this.keyOf(name));
  }

  private keyOf(name: string): string {
    return `${this.kind}/${this.owner}/${name}.json`;
  }

  private async read(name: string): Promise<Versioned<T> | undefined> {
    const stored = NAME.test(name) ? await this.store.get(this.keyOf(name)) : undefined;
    return stored && { value: decode<T>(this.keyOf(name), stored.body, 'plain'), version: stored.version };
  }

  private refuse(name: string): never {
    const { noun, listing } = KINDS[this.kind];
    throw new NotFound(`There is no ${noun} ${quoted(name)}. \`${listing}\` shows those that there are.`);
  }
}
