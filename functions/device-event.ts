// A Braket task changed state: look at its job now, ahead of the next poll.
import { injectLambdaContext } from '@aws-lambda-powertools/logger/middleware';
import middy from '@middy/core';
import { queueVariable, SqsQueue } from '../shared/aws/sqs-queue.js';
import { jobOfBraketEvent } from '../shared/backends/braket/events.js';
import { log, logger } from './support/telemetry.js';

const queue = new SqsQueue((kind) => process.env[queueVariable(kind)] ?? '');

export const handler = middy<unknown>()
  .use(injectLambdaContext(logger))
  .handler(async (event) => {
    const job = jobOfBraketEvent(event);
    if (job === undefined) return;
    await queue.send({ kind: 'device', job });
    log('device event', { job });
  });
