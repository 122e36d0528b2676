import { decode, type Encoding, encode } from './format.js';
import type { Store } from './store.js';

export interface Versioned<T> {
  readonly value: T;
  readonly version: string;
}

export async function readVersioned<T>(
  store: Store,
  key: string,
  encoding: Encoding,
): Promise<Versioned<T> | undefined> {
  const stored = await store.get(key);
  return stored && { value: decode<T>(key, stored.body, encoding), version: stored.version };
}

/**
 * Stores what `change` makes of an object, or of its absence; returning the argument writes nothing. `change` runs again
 * after a lost race or a lost reply, so it must be harmless on its own result.
 */
export async function rewrite<T>(
  store: Store,
  key: string,
  encoding: Encoding,
  change: (value: T | undefined) => T | Promise<T>,
): Promise<{ value: T; written: boolean }> {
  for (;;) {
    const found = await readVersioned<T>(store, key, encoding);
    const value = await change(found?.value);
    if (value === found?.value) return { value, written: false };
    const body = encode(value, encoding);
    if (await (found ? store.replace(key, body, found.version) : store.create(key, body)))
      return { value, written: true };
  }
}
