import { Duration } from 'aws-cdk-lib';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { queueVariable } from '../shared/aws/sqs-queue.js';
import { MAX_TRIES } from '../shared/jobs/deliver.js';
import { MESSAGE_KINDS, type Message } from '../shared/jobs/queue.js';
import type { BundledFunction } from './bundled-function.js';

export type Kind = Message['kind'];

/** Lambda's limit. */
export const WORKER_SECONDS = 900;

/** A queue and its dead-letter queue for each kind of message. */
export class Queues extends Construct {
  readonly of: Record<Kind, { readonly live: Queue; readonly dead: Queue }>;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    const common = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true, retentionPeriod: Duration.days(14) };
    const pairs = MESSAGE_KINDS.map((kind) => {
      const dead = new Queue(this, `${kind}-dead`, common);
      const live = new Queue(this, kind, {
        ...common,
        // The least that Lambda allows, and a margin. A handler shortens it to a lease as soon as it starts.
        visibilityTimeout: Duration.seconds(WORKER_SECONDS + 30),
        // The engine gives up on a poisoned message first, so a dead letter is one that it could not even record.
        deadLetterQueue: { queue: dead, maxReceiveCount: 2 * MAX_TRIES },
      });
      return [kind, { live, dead }];
    });
    this.of = Object.fromEntries(pairs);
  }

  /** Gives a function these queues' URLs, and one action on them. */
  grant(fn: BundledFunction, action: string, kinds: readonly Kind[]): void {
    for (const kind of kinds) {
      fn.addEnvironment(queueVariable(kind), this.of[kind].live.queueUrl);
      this.of[kind].live.grant(fn, action);
    }
  }
}
