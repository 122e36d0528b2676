// 200 small jobs submitted to `serve` at once, while another client asks for a status every 10 ms.
import { setTimeout } from 'node:timers/promises';
import { Client } from '../../shared/api/client.js';
import { scratchFolder } from '../support/paths.js';
import { smallRequest } from '../support/portfolio.js';
import { startServe, TOKEN } from '../support/serve.js';
import { printTable, printTarget } from './measure.js';

const JOBS = 200;
const home = scratchFolder();
const { url, kill } = await startServe(home.path);
try {
  const client = new Client({ url, token: TOKEN, retries: 0 });
  const probe = (await client.run('dynamic-portfolio', smallRequest())).metadata.session_id;
  const requests = Array.from({ length: JOBS }, (_, seed) => smallRequest({ seed, tags: ['burst'] }));
  const waits = { submitting: [] as number[], running: [] as number[] };
  let phase: keyof typeof waits | undefined = 'submitting';
  const polling = (async () => {
    while (phase) {
      const [list, asked] = [waits[phase], performance.now()];
      await client.getJob(probe);
      list.push(performance.now() - asked);
      await setTimeout(10);
    }
  })();

  const started = performance.now();
  const jobs = await Promise.all(requests.map((request) => client.submit('dynamic-portfolio', request)));
  const accepted = (performance.now() - started) / 1000;
  phase = 'running';
  for (const { id } of jobs) await client.wait(id, { signal: AbortSignal.timeout(600_000) });
  const seconds = (performance.now() - started) / 1000;
  phase = undefined;
  await polling;

  const rows = Object.entries({ ...waits, all: Object.values(waits).flat() }).map(([name, list]) => {
    const sorted = list.toSorted((a, b) => a - b);
    return [
      name,
      String(list.length),
      ...[0.5, 0.99, 1].map((share) => sorted[Math.ceil(share * list.length) - 1].toFixed(1)),
    ];
  });
  printTable([['status calls while', 'calls', 'p50 ms', 'p99 ms', 'worst ms'], ...rows]);
  const done = (await client.listJobs({ tag: 'burst', status: 'DONE' })).length;
  printTarget(
    `all ${JOBS} finish`,
    `${done}, accepted in ${accepted.toFixed(1)} s and done in ${seconds.toFixed(1)} s`,
    done === JOBS,
  );
} finally {
  await kill();
  home.remove();
}
