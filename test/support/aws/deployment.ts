// The synthesised stack on loopback. moto is S3, SQS and SNS; the template alone says what is wired to what.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { CreateTopicCommand, SNSClient } from '@aws-sdk/client-sns';
import { CreateQueueCommand, DeleteMessageCommand, ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { S3Store } from '../../../shared/aws/s3-store.js';
import { ROOT } from '../paths.js';
import { peerPython } from '../python.js';
import { Lambda } from './lambda.js';
import { allows, flat, synthesise } from './template.js';

export interface AwsCall {
  fn: string;
  action: string;
  resource: string;
  allowed: boolean;
  /** Of a call to SQS. */
  input?: any;
}

async function listen(handle: (incoming: IncomingMessage, body: Buffer, outgoing: ServerResponse) => unknown) {
  const server = createServer({ keepAliveTimeout: 600_000 }, async (incoming, outgoing) =>
    handle(incoming, await buffer(incoming), outgoing),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as any).port}`,
    close: () => server.close().closeAllConnections(),
  };
}

/** The IAM actions that a request needs, and on what. */
function needs(
  { method, url, headers }: IncomingMessage,
  body: Buffer,
  bucketId: string,
): Omit<AwsCall, 'fn' | 'allowed'>[] {
  if (headers['x-amz-target']) {
    const input = JSON.parse(String(body));
    if (input.SecretId) {
      const resource = `arn:AWS::Partition:secretsmanager:AWS::Region:AWS::AccountId:secret:${input.SecretId}-AbCdEf`;
      return [{ action: String(headers['x-amz-target']).replace('.', ':'), resource }];
    }
    return [
      {
        action: `sqs:${String(headers['x-amz-target']).split('.')[1]}`,
        resource: input.QueueUrl.split('/').at(-1),
        input,
      },
    ];
  }
  if (headers['content-type'] === 'application/x-www-form-urlencoded') {
    const form = new URLSearchParams(String(body));
    return [{ action: `sns:${form.get('Action')}`, resource: form.get('TopicArn')!.split(':').at(-1)! }];
  }
  const { pathname, searchParams } = new URL(url!, 'http://127.0.0.1');
  const [, bucket, ...parts] = pathname.split('/');
  const on = (action: string, key: string) => ({
    action: `s3:${action}`,
    resource: [bucket === bucketId.toLowerCase() ? bucketId : bucket, key].filter(Boolean).join('/'),
  });
  const key = parts.join('/');
  if (searchParams.has('delete'))
    return [...String(body).matchAll(/<Key>(.*?)<\/Key>/g)].map(([, name]) => on('DeleteObject', name));
  if (searchParams.has('list-type')) return [on('ListBucket', '')];
  if (method === 'PUT') return [on('PutObject', key), ...(headers['if-match'] ? [on('GetObject', key)] : [])];
  return [on({ GET: 'GetObject', HEAD: 'GetObject', DELETE: 'DeleteObject' }[method!] ?? 'Unknown', key)];
}

export async function deploy() {
  const { all, functions, outputs } = synthesise();
  const moto = spawn(peerPython('aws'), ['-m', 'peers.aws_server'], {
    cwd: join(ROOT, 'test'),
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const endpoint = `http://127.0.0.1:${Number(String((await once(moto.stdout, 'data'))[0]))}`;
  const sqs = new SQSClient({ endpoint, useQueueUrlAsEndpoint: false });

  const bucketId = flat(outputs.BucketName.Value);
  const names = new Map([[bucketId, bucketId.toLowerCase()]]);
  const nameOf = (id: string) => names.get(id) ?? id;
  await new S3Client({ endpoint }).send(new CreateBucketCommand({ Bucket: nameOf(bucketId) }));
  const queues = all('SQS::Queue').sort((a, b) => Number('RedrivePolicy' in a) - Number('RedrivePolicy' in b));
  for (const { id, VisibilityTimeout = 30, RedrivePolicy: redrive } of queues) {
    const deadLetterTargetArn = redrive && `arn:aws:sqs:us-east-1:123456789012:${flat(redrive.deadLetterTargetArn)}`;
    const Attributes = {
      VisibilityTimeout: String(VisibilityTimeout),
      ...(redrive && { RedrivePolicy: JSON.stringify({ ...redrive, deadLetterTargetArn }) }),
    };
    names.set(id, (await sqs.send(new CreateQueueCommand({ QueueName: id, Attributes }))).QueueUrl!);
  }

  for (const { id } of all('SNS::Topic')) {
    names.set(id, (await new SNSClient({ endpoint }).send(new CreateTopicCommand({ Name: id }))).TopicArn!);
  }

  // Functions, and the links that they sign, reach moto only through this, which holds them to their roles.
  const calls: AwsCall[] = [];
  const requests: string[] = [];
  const iam = await listen((incoming, body, outgoing) => {
    const name = /Credential=([\w-]+)/.exec(incoming.headers.authorization ?? incoming.url!)?.[1];
    const fn = functions.find((candidate) => candidate.name === name);
    const made = needs(incoming, body, bucketId).map((call) => ({
      ...call,
      fn: fn.name,
      allowed: allows(fn, call.action, call.resource),
    }));
    calls.push(...made);
    requests.push(made[0].action);
    if (!made.every(({ allowed }) => allowed))
      return outgoing.writeHead(403).end('<Error><Code>AccessDenied</Code></Error>');
    const { expect: _, ...headers } = incoming.headers;
    request(endpoint + incoming.url, { method: incoming.method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode!, reply.headers)),
    )
      .on('error', () => outgoing.destroy())
      .end(body);
  });
  const lambdas = functions.map((fn) => new Lambda(fn, iam.url, nameOf));
  const lambdaAt = (reference: unknown) => lambdas.find(({ fn }) => fn.id === flat(reference))!;

  const gateway = await listen(async ({ method, url, headers }, body, outgoing) => {
    const [rawPath, rawQueryString = ''] = url!.split('?');
    const routes = all('ApiGatewayV2::Route');
    const route = [`${method} ${rawPath}`, '$default'].flatMap((key) =>
      routes.filter(({ RouteKey }) => RouteKey === key),
    )[0];
    const { IntegrationUri, PayloadFormatVersion: version } = all('ApiGatewayV2::Integration').find(
      ({ id }) => flat(route.Target) === `integrations/${id}`,
    );
    const isBase64Encoded = headers['content-type'] !== 'application/json';
    const event = {
      version,
      rawPath,
      rawQueryString,
      headers,
      requestContext: { http: { method } },
      isBase64Encoded,
      body: body.toString(isBase64Encoded ? 'base64' : 'utf8'),
    };
    const reply = await lambdaAt(IntegrationUri)
      .invoke(event)
      .catch((error) => ({ statusCode: 502, body: String(error) }));
    outgoing.writeHead(reply.statusCode, reply.headers).end(reply.body);
  });

  const sources = all('Lambda::EventSourceMapping').map((source) => {
    const QueueUrl = flat(source.EventSourceArn, nameOf);
    const lambda = lambdaAt(source.FunctionName);
    async function receive(MaxNumberOfMessages = source.BatchSize) {
      const { Messages = [] } = await sqs.send(
        new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages, AttributeNames: ['All'] }),
      );
      return Messages.map((m) => ({
        messageId: m.MessageId,
        receiptHandle: m.ReceiptHandle,
        body: m.Body,
        attributes: m.Attributes,
      }));
    }
    /** Invokes the function, and deletes the records that did not fail. Returns the ids of those that did. */
    async function feed(Records: any[]): Promise<string[]> {
      const failed = (await lambda.invoke({ Records })).batchItemFailures.map(
        ({ itemIdentifier }: any) => itemIdentifier,
      );
      for (const { messageId, receiptHandle: ReceiptHandle } of Records) {
        if (!failed.includes(messageId)) await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
      }
      return failed;
    }
    return { QueueUrl, lambda, receive, feed };
  });

  return {
    url: gateway.url,
    endpoint,
    bucket: nameOf(bucketId),
    store: new S3Store(nameOf(bucketId), { endpoint }),
    sqs,
    calls,
    /** The action of each HTTP request to S3 or SQS. */
    requests,
    lambda: (name: string) => lambdas.find(({ fn }) => fn.name === name)!,
    source: (name: string) => sources.find(({ lambda }) => lambda.fn.name === name)!,
    /** Fires every scheduled rule. */
    tick: () =>
      Promise.all(
        all('Events::Rule').flatMap((rule) =>
          rule.ScheduleExpression ? rule.Targets.map(({ Arn }: any) => lambdaAt(Arn).invoke({})) : [],
        ),
      ),
    noticeTopic: flat(outputs.ScheduleTopic.Value, nameOf),
    /** What EventBridge Scheduler does for the minute `time`. */
    async fire(time: Date) {
      for (const { Target } of all('Scheduler::Schedule')) {
        const input = Target.Input.replace('<aws.scheduler.scheduled-time>', time.toISOString().replace(/\.\d+/, ''));
        await lambdaAt(Target.Arn).invoke(JSON.parse(input));
      }
    },
    /** Plays the event sources until every queue is empty. */
    async drain() {
      for (let busy = true; busy; ) {
        busy = false;
        for (const { receive, feed, lambda } of sources) {
          const records = await receive();
          busy ||= records.length > 0;
          if (records.length > 0 && (await feed(records)).length > 0)
            throw new Error(JSON.stringify(lambda.logs.slice(-4)));
        }
      }
    },
    close() {
      for (const lambda of lambdas) lambda.kill();
      gateway.close();
      iam.close();
      moto.kill();
    },
  };
}
