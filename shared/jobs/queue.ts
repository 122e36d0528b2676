import type { TaskAddress } from './job-store.js';

/** A hint that a job may have work to do. It can be lost, late or repeated: the store says what is really needed. */
export type Message =
  | {
      readonly kind: 'step';
      readonly job: string /** Sent by a finished task, which need not resend the others. */;
      readonly gather?: true;
    }
  | ({
      readonly kind: 'task' /** How many tasks the round has. */;
      readonly count: number;
      readonly seconds: number;
    } & TaskAddress)
  | { readonly kind: 'results'; readonly job: string };

export interface Queue {
  send(message: Message): Promise<void>;
}

export class MemoryQueue implements Queue {
  private readonly waiting: Message[] = [];

  async send(message: Message): Promise<void> {
    this.waiting.push(message);
  }

  /** Handles messages, `concurrency` at a time, until none is waiting or running. The first failure ends it. */
  async drain(handle: (message: Message) => Promise<void>, concurrency: number): Promise<void> {
    const running = new Set<Promise<void>>();
    try {
      while (this.waiting.length > 0 || running.size > 0) {
        for (const message of this.waiting.splice(0, concurrency - running.size)) {
          const handling: Promise<void> = handle(message).then(() => void running.delete(handling));
          running.add(handling);
        }
        await Promise.race(running);
      }
    } finally {
      await Promise.allSettled(running);
    }
  }
}
