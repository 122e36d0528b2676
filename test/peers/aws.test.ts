// The synthesised bundles, wired by the synthesised template, through the real SDK to moto's S3 and SQS.
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { ChangeMessageVisibilityCommand, GetQueueAttributesCommand, PurgeQueueCommand } from '@aws-sdk/client-sqs';
import { afterAll, afterEach, beforeAll, expect, it, vi } from 'vitest';
import { wideCsv } from '../../examples/synthetic-market.js';
import { Client } from '../../shared/api/client.js';
import { LEASE_SECONDS } from '../../shared/aws/consume.js';
import { SqsQueue } from '../../shared/aws/sqs-queue.js';
import { run } from '../../shared/index.js';
import { decode, encode } from '../../shared/jobs/format.js';
import { deploy } from '../support/aws/deployment.js';
import { TEMPLATE_PATH } from '../support/aws/template.js';
import { startCli } from '../support/cli.js';
import { reproducible, smallRequest } from '../support/portfolio.js';
import { peerPython } from '../support/python.js';
import { smallRequests } from '../support/requests.js';
import { scratch } from '../support/scratch.js';

const NAME = 'dynamic-portfolio';
/** Quoted at 30 s, so it fans out, though it takes milliseconds. */
const exact = smallRequest({ backend: { name: 'exact', options: { max_nodes: 1e9 } } });

let stack: Awaited<ReturnType<typeof deploy>>;
let client: Client;

async function newToken(owner: string): Promise<string> {
  const command = ['token', 'create', owner, '--bucket', stack.bucket];
  return (await startCli('unused', command, { AWS_ENDPOINT_URL: stack.endpoint }).ended).stdout.trim();
}

async function expectLocalResult(id: string, request: object) {
  await stack.drain();
  expect(reproducible(await client.getResult(id))).toEqual(reproducible(await run(NAME, request, { home: scratch() })));
}

const reveal = (fn: string, ReceiptHandle?: string) =>
  stack.sqs.send(
    new ChangeMessageVisibilityCommand({ QueueUrl: stack.source(fn).QueueUrl, ReceiptHandle, VisibilityTimeout: 0 }),
  );
const leases = (fn: string) =>
  stack.calls.flatMap((call) =>
    call.fn === fn && call.action === 'sqs:ChangeMessageVisibility' ? call.input.VisibilityTimeout : [],
  );

beforeAll(async () => {
  stack = await deploy();
  client = new Client({ url: stack.url, token: await newToken('desk'), retries: 0 });
});
afterAll(() => stack?.close());
afterEach(() => expect(stack.calls.filter(({ allowed }) => !allowed)).toEqual([]));

it('stands on a server that honours conditional writes', async () => {
  const { store } = stack;
  const winners = async (write: (body: string) => Promise<string | undefined>) =>
    (await Promise.all(Array.from({ length: 10 }, () => write(crypto.randomUUID())))).filter(Boolean) as string[];
  const created = await winners((body) => store.create('race/a.json', body));
  const replaced = await winners((body) => store.replace('race/a.json', body, created[0]));
  expect([created.length, replaced]).toEqual([1, [(await store.get('race/a.json'))!.version]]);
  expect(await store.replace('race/none.json', '1', created[0])).toBeUndefined();
});

it('runs a job from an uploaded file to the result that a laptop gives, with logs and metrics', async () => {
  const { assets, ...settings } = smallRequest();
  const body = { ...settings, uploads: { data: [await client.upload('prices.csv', Buffer.from(wideCsv(assets)))] } };
  const { id } = await client.submit(NAME, body, { idempotencyKey: 'k' });
  expect((await client.submit(NAME, body, { idempotencyKey: 'k' })).id).toBe(id);
  await expectLocalResult(id, smallRequest());
  expect(await client.getReport(id)).toContain('<svg');
  expect(await client.listJobs({ status: 'DONE' })).toMatchObject([{ id }]);
  expect(stack.lambda('results').logs).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ message: 'job ended', job: id, status: 'DONE' }),
      expect.objectContaining({ JobsDone: 1, job: id, service: 'Groundstate', _aws: expect.anything() }),
    ]),
  );
});

it.each(Object.entries(smallRequests()).slice(1))(
  'runs %s to the result that a laptop gives',
  async (name, request) => {
    const { id } = await client.submit(name, request);
    await stack.drain();
    expect((await client.getResult(id)).result).toEqual((await run(name, request, { home: scratch() })).result);
  },
);

it('runs a job through the Qiskit Serverless routes', async () => {
  const headers = { authorization: `Bearer ${await newToken('notebook')}`, 'content-type': 'application/json' };
  const ask = async (path: string, body?: object): Promise<any> =>
    (
      await fetch(`${stack.url}/api/v1/${path}`, { headers, method: body ? 'POST' : 'GET', body: JSON.stringify(body) })
    ).json();
  const { id } = await ask('programs/run/', { title: 'qubo', arguments: '{"qubo": [[-1, 4], [0, -2]]}' });
  await stack.drain();
  expect((await ask('jobs/')).results).toMatchObject([{ id, status: 'SUCCEEDED' }]);
  expect(JSON.parse((await ask(`jobs/${id}/result/`)).result).result).toEqual({ bits: [0, 1], energy: -2 });
});

it('answers 401 without a token and 404 to another owner, and revokes', async () => {
  const [{ id }] = await client.listJobs();
  expect((await fetch(`${stack.url}/v1/jobs/${id}`)).status).toBe(401);
  const token = await newToken('other');
  const other = new Client({ url: stack.url, token });
  expect((await fetch(`${stack.url}/v1/jobs/${id}`, { headers: { authorization: `Bearer ${token}` } })).status).toBe(
    404,
  );
  await other.revokeToken((await other.listTokens())[0].id);
  await expect(other.listJobs()).rejects.toMatchObject({ status: 401 });
  expect(JSON.stringify(stack.lambda('api').logs)).not.toContain(token);
});

it('moves over 6 MB in both directions', async () => {
  const assets = Object.entries(exact.assets).map(([name, prices]) => [name.padEnd(2_200_000, '.'), prices]);
  const { id } = await client.submit(NAME, smallRequest({ backend: 'exact', assets: Object.fromEntries(assets) }));
  await stack.drain();
  expect(JSON.stringify((await client.getResult(id)).result).length).toBeGreaterThan(6 * 2 ** 20);
  expect(await client.getReport(id)).toContain(id);
});

it('fails only the bad message of a batch, and ends a poisoned job with its cause', async () => {
  const [good, bad] = [await client.submit(NAME, exact), await client.submit(NAME, exact)];
  await stack.source('step').feed(await stack.source('step').receive(10));
  const key = `jobs/${bad.id}/rounds/0/tasks/0.json`;
  await stack.store.replace(key, 'poison', (await stack.store.get(key))!.version);

  const { receive, feed } = stack.source('dispatch');
  let records = await receive(10);
  const poisoned = () => records.find(({ body }) => body!.includes(bad.id))!;
  expect(records).toHaveLength(2);
  for (let tries = 0; tries < 5; tries++) {
    expect(await feed(records)).toEqual([poisoned().messageId]);
    await reveal('dispatch', poisoned().receiptHandle);
    records = await receive();
  }
  expect(await feed(records)).toEqual([]);
  expect(leases('dispatch').filter((seconds) => seconds !== LEASE_SECONDS)).toEqual([2, 6, 18, 54, 162]);
  await expect(client.getResult(bad.id)).rejects.toThrow(/Task 0 of round 0 failed 5 times: .* is damaged/);
  await expectLocalResult(good.id, exact);
});

it('gets the message of a crashed step back within its lease', async () => {
  const request = smallRequest({ backend: { options: { shot_noise: true } } });
  const { id } = await client.submit(NAME, request);
  const { receive, feed, lambda } = stack.source('step');
  const [records, before] = [await receive(), stack.calls.length];
  const feeding = feed(records);
  await vi.waitUntil(() => stack.calls.slice(before).some(({ action }) => action === 's3:PutObject'), {
    timeout: 60_000,
    interval: 1,
  });
  lambda.kill();
  await expect(feeding).rejects.toThrow(/Died/);
  expect(stack.calls[before]).toMatchObject({
    action: 'sqs:ChangeMessageVisibility',
    input: { VisibilityTimeout: 120 },
  });
  await reveal('step', records[0].receiptHandle);
  await expectLocalResult(id, request);
});

it('revives by its schedule a job whose message was lost, and does no work for a canceled one', async () => {
  const [{ id }, canceled] = [await client.submit(NAME, exact), await client.submit(NAME, exact)];
  await client.cancel(canceled.id);
  await stack.sqs.send(new PurgeQueueCommand({ QueueUrl: stack.source('step').QueueUrl }));
  const key = `jobs/${id}/job.json`;
  const { body, version } = (await stack.store.get(key))!;
  const updated_at = new Date(Date.now() - 360_000).toISOString();
  await stack.store.replace(key, encode({ ...decode<object>(key, body, 'plain'), updated_at }, 'plain'), version);
  await stack.tick();
  await expectLocalResult(id, exact);
  expect(await client.getLogs(id)).toContain('Revived');
  expect(await client.getLogs(canceled.id)).not.toContain('RUNNING');
  expect(await stack.store.list('active')).toEqual([]);
});

it('fans every round out through SQS when told to, and clears up after', async () => {
  stack.lambda('step').configure('FAN_OUT_SECONDS', '0');
  const optimizer_settings = {
    optimizer_options: { num_generations: 1, population_size: 250 },
    primitive_options: { sampler_shots: 300 },
  };
  const request = smallRequest({ optimizer_settings });
  const { id } = await client.submit(NAME, request);
  await expectLocalResult(id, request);
  const outcomes = stack.calls.filter(
    ({ fn, resource }) => fn === 'dispatch' && resource.includes(id) && resource.includes('outcomes'),
  );
  expect(outcomes.length).toBeGreaterThanOrEqual(10);
  expect(await stack.store.list(`jobs/${id}`)).toEqual([
    'checkpoint.json',
    'job.json',
    'report.html',
    'request.json',
    'result.json',
  ]);
  expect(new Set(stack.calls.map(({ fn }) => fn))).toEqual(new Set(['api', 'step', 'dispatch', 'results', 'sweeper']));
});

it('holds a delayed message back', async () => {
  const { QueueUrl, receive } = stack.source('results');
  await new SqsQueue(() => QueueUrl, { endpoint: stack.endpoint }).send({ kind: 'results', job: 'later' }, 5000.5);
  const { Attributes } = await stack.sqs.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['All'] }));
  expect([await receive(), Attributes?.ApproximateNumberOfMessagesDelayed]).toEqual([[], '1']);
});

it('passes cfn-lint', () => {
  const { status, stdout } = spawnSync(join(dirname(peerPython('aws')), 'cfn-lint'), [TEMPLATE_PATH], {
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
