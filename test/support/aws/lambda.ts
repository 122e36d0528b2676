import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import pLimit from 'p-limit';
import { offline } from '../../../scripts/offline.mjs';
import { flat } from './template.js';

const MAX_PAYLOAD = 6 * 2 ** 20;

function withinLimit<T>(payload: T): T {
  if (Buffer.byteLength(JSON.stringify(payload) ?? '') > MAX_PAYLOAD) throw new Error('The payload is over 6 MB.');
  return payload;
}

/** A synthesised function in a process of its own, which takes one event at a time. Its access key is its name. */
export class Lambda {
  readonly logs: any[] = [];
  private child?: ChildProcess;
  private readonly turn = pLimit(1);

  constructor(
    readonly fn: any,
    private readonly endpoint: string,
    private readonly nameOf: (id: string) => string,
  ) {}

  /** A cold start. Returns the milliseconds that importing the bundle took. */
  async start(): Promise<{ importMs: number; cpuMs: number }> {
    const { fn } = this;
    const variables = Object.entries(fn.Environment.Variables).map(([name, value]) => [name, flat(value, this.nameOf)]);
    const env = {
      ...offline,
      AWS_ENDPOINT_URL: this.endpoint,
      AWS_ACCESS_KEY_ID: fn.name,
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(fn.MemorySize),
      _HANDLER: fn.Handler,
      ...Object.fromEntries(variables),
    };
    this.child = fork(fileURLToPath(new URL('runtime.mjs', import.meta.url)), {
      cwd: fn.folder,
      env,
      execArgv: [],
      silent: true,
    });
    for (const input of [this.child.stdout!, this.child.stderr!]) {
      createInterface({ input }).on('line', (line) => this.logs.push(line.startsWith('{"') ? JSON.parse(line) : line));
    }
    return this.next();
  }

  invoke(event: unknown): Promise<any> {
    return this.turn(async () => {
      if (!this.child) await this.start();
      this.child!.send({ event: withinLimit(event), seconds: this.fn.Timeout });
      const { reply, error } = await this.next();
      if (error) throw new Error(error);
      return withinLimit(reply);
    });
  }

  /** As deploying with another setting would. */
  configure(variable: string, value: string): void {
    const { Variables } = this.fn.Environment;
    if (!(variable in Variables)) throw new Error(`The template has no ${variable}.`);
    Variables[variable] = value;
    this.kill();
  }

  kill(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private async next(): Promise<any> {
    const done = new AbortController();
    const { signal } = done;
    const died = once(this.child!, 'close', { signal }).then(() =>
      Promise.reject(new Error(`Died: ${this.logs.slice(-9)}`)),
    );
    return (await Promise.race([once(this.child!, 'message', { signal }), died]).finally(() => done.abort()))[0];
  }
}
