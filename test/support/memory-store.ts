import { type Page, pageOf, type Store, type StoredObject } from '../../shared/jobs/store.js';

/** A store in a map. `around` wraps every write, to make it fail before or after it takes effect. */
export class MemoryStore implements Store {
  readonly objects = new Map<string, StoredObject>();
  private writes = 0;
  around = async (write: () => string | undefined): Promise<string | undefined> => write();

  async get(key: string) {
    return this.objects.get(key);
  }

  create(key: string, body: string) {
    return this.put(key, body, undefined);
  }

  replace(key: string, body: string, version: string) {
    return this.put(key, body, version);
  }

  async list(folder: string, page?: Page) {
    const names = this.keysUnder(folder).map((key) => key.slice(folder.length + 1).split('/')[0]);
    return pageOf([...new Set(names)].sort(), page);
  }

  async delete(key: string) {
    this.objects.delete(key);
  }

  async remove(folder: string) {
    for (const key of this.keysUnder(folder)) this.objects.delete(key);
  }

  private keysUnder(folder: string) {
    return [...this.objects.keys()].filter((key) => key.startsWith(`${folder}/`));
  }

  private put(key: string, body: string, expected: string | undefined) {
    return this.around(() => {
      if (this.objects.get(key)?.version !== expected) return undefined;
      const version = String(++this.writes);
      this.objects.set(key, { body, version });
      return version;
    });
  }
}
