export interface StoredObject {
  readonly body: string;
  /** Changes with every write. */
  readonly version: string;
}

/** Part of a listing: at most `limit` names, all later than `after`. */
export interface Page {
  readonly after?: string;
  readonly limit: number;
}

export function pageOf(sorted: string[], page: Page | undefined): string[] {
  return page ? sorted.filter((name) => name > (page.after ?? '')).slice(0, page.limit) : sorted;
}

/**
 * Text by key, with conditional writes only. Keys are paths that the engine makes, never users' text.
 * A write that returns no version lost a race, or took effect and was overtaken at once: read again to know which.
 */
export interface Store {
  get(key: string): Promise<StoredObject | undefined>;
  /** Writes only if the key is absent. */
  create(key: string, body: string): Promise<string | undefined>;
  /** Writes only if the key is still at `version`. */
  replace(key: string, body: string, version: string): Promise<string | undefined>;
  /** The names directly under `folder`, of objects and of folders alike, sorted. */
  list(folder: string, page?: Page): Promise<string[]>;
  /** Removes one object, if it is there. */
  delete(key: string): Promise<void>;
  /** Removes `folder` and all under it. */
  remove(folder: string): Promise<void>;
}

/** What an owner, a schedule or a price file may be called. The name is part of keys, and some file systems ignore case. */
export const KEY_NAME = /^[a-z0-9][a-z0-9_-]{0,63}$/;
