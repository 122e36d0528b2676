import {
  ChangeMessageVisibilityCommand,
  GetQueueAttributesCommand,
  SendMessageCommand,
  SQSClient,
  type SQSClientConfig,
} from '@aws-sdk/client-sqs';
import type { Message, Queue } from '../jobs/queue.js';
import { CLIENT_DEFAULTS } from './client-defaults.js';

type Kind = Message['kind'];

const MAX_DELAY_SECONDS = 900;

/** The environment variable that holds the URL of the queue for one kind of message. */
export const queueVariable = (kind: Kind): string => `${kind.toUpperCase()}_QUEUE_URL`;

/** An SQS queue for each kind of message. */
export class SqsQueue implements Queue {
  private readonly sqs: SQSClient;

  constructor(
    private readonly urlOf: (kind: Kind) => string,
    config: SQSClientConfig = {},
  ) {
    this.sqs = new SQSClient({ ...CLIENT_DEFAULTS, useQueueUrlAsEndpoint: false, ...config });
  }

  async send(message: Message, delaySeconds = 0): Promise<void> {
    const DelaySeconds = Math.min(MAX_DELAY_SECONDS, Math.max(0, Math.ceil(delaySeconds)));
    const MessageBody = JSON.stringify(message);
    await this.sqs.send(new SendMessageCommand({ QueueUrl: this.urlOf(message.kind), MessageBody, DelaySeconds }));
  }

  /** Makes a received message come back in `seconds`, unless it is deleted first. */
  async hide(kind: Kind, receipt: string, seconds: number): Promise<void> {
    const QueueUrl = this.urlOf(kind);
    await this.sqs.send(
      new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle: receipt, VisibilityTimeout: seconds }),
    );
  }

  /** About how many messages wait for a free function. */
  async backlog(kind: Kind): Promise<number> {
    const ask = new GetQueueAttributesCommand({
      QueueUrl: this.urlOf(kind),
      AttributeNames: ['ApproximateNumberOfMessages'],
    });
    return Number((await this.sqs.send(ask)).Attributes?.ApproximateNumberOfMessages ?? 0);
  }
}
