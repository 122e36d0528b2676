import type { Client } from '../../shared/api/client.js';

export interface UrlFlag {
  readonly url?: string;
}

export const URL_FLAG = ['--url <api>', 'ask this API, with the token in GROUNDSTATE_TOKEN'] as const;

/** The client that `--url` asks for, if it does. It is loaded only then, which keeps a local start quick. */
export async function clientFor({ url }: UrlFlag): Promise<Client | undefined> {
  return url === undefined ? undefined : new (await import('./hosted.js')).Client({ url });
}

/** Whose schedules and price files a command without `--url` acts on. `serve` gives GROUNDSTATE_TOKEN the same owner. */
export const LOCAL_OWNER = 'local';
