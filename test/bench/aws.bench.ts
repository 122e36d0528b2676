// The synthesised bundles against moto: the API's cold import, and what one job asks of S3, SQS and Lambda.
import { readFileSync } from 'node:fs';
import { syntheticMarket } from '../../examples/synthetic-market.js';
import { Client } from '../../shared/api/client.js';
import { Tokens } from '../../shared/api/tokens.js';
import { deploy } from '../support/aws/deployment.js';
import { EXAMPLE } from '../support/paths.js';
import { smallRequest } from '../support/portfolio.js';
import { median, printTable, printTarget } from './measure.js';

const stack = await deploy();
try {
  const imports = [];
  for (let run = 0; run < 7; run++) {
    stack.lambda('api').kill();
    imports.push(await stack.lambda('api').start());
  }
  const client = new Client({ url: stack.url, token: (await new Tokens(stack.store).create('bench')).token });
  const workers = ['step', 'dispatch', 'results'].map(stack.lambda);
  const invocations = () => workers.flatMap(({ logs }) => logs.filter((line) => line.WorkSeconds !== undefined));

  /** One submission, one status call and one fetch of the result. */
  async function count(label: string, request: object): Promise<string[]> {
    const [before, earlier] = [stack.requests.length, new Set(invocations())];
    const { id } = await client.submit('dynamic-portfolio', request);
    await stack.drain();
    await client.wait(id);
    const made = stack.requests.slice(before);
    const work = invocations().filter((line) => !earlier.has(line));
    const kinds = [/PutObject/, /ListBucket/, /GetObject/, /DeleteObject/, /^sqs/];
    const counts = kinds.map((kind) => made.filter((action) => kind.test(action)).length);
    return [
      label,
      ...counts.map(String),
      String(work.length),
      work.reduce((sum, line) => sum + line.WorkSeconds, 0).toFixed(1),
    ];
  }

  const rows = [await count('12 qubits', smallRequest())];
  rows.push(
    await count('112 qubits', {
      ...JSON.parse(readFileSync(EXAMPLE.request, 'utf8')),
      assets: syntheticMarket(7, 121, 1),
    }),
  );
  stack.lambda('step').configure('FAN_OUT_SECONDS', '0');
  rows.push(await count('12 qubits, all 7 rounds fanned out', smallRequest()));
  printTable([['job', 'S3 PUT', 'LIST', 'GET', 'DELETE', 'SQS', 'invocations', 'seconds'], ...rows]);
  const [importMs, cpuMs] = [median(imports.map((run) => run.importMs)), median(imports.map((run) => run.cpuMs))];
  printTarget(
    "the API bundle's cold import under 250 ms",
    `median ${importMs.toFixed(0)} ms (${cpuMs.toFixed(0)} ms of CPU)`,
    importMs < 250,
  );
} finally {
  stack.close();
}
