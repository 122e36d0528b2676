// IBM Cloud's token service and IBM Quantum's REST API on a loopback port. It runs what is submitted, without noise.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { heavyHex, syntheticDevice } from '../heavy-hex.js';
import { parseProgram, plainResult, runProgram, type Shots, typedResult } from './ibm-programs.js';
import type { Faults } from './loopback.js';

interface Job {
  id: string;
  created: string;
  body: any;
  state: { status: string; reason?: string; reason_code?: number };
  seconds: number;
  pubs?: Shots[];
}

/** A status, and JSON or a string that is sent as it is; or no reply at all. */
export type Reply = [status: number, body?: unknown, headers?: Record<string, string>] | 'drop';

const [API_KEY, BEARER] = ['dummy-ibm-api-key', 'dummy-ibm-bearer'];
const INSTANCE = 'crn:v1:bluemix:public:quantum-computing:us-east:a/dummy:dummy::';
const DEVICES = new Map([
  ['ibm_standin', syntheticDevice(heavyHex(), 3)],
  ['ibm_standin_small', syntheticDevice(heavyHex(1))],
]);

const refusal = (status: number, message: string, code = 1000): Reply => [
  status,
  { trace: 'trace', errors: [{ code, message, more_info: '' }] },
];

/** Runs a job. Its shots follow from its programs alone, so a job that is repeated gives the same. */
function run({ backend, params, cost }: any): Pick<Job, 'state' | 'seconds' | 'pubs'> {
  const seconds = Math.ceil(params.pubs.reduce((sum: number, pub: any) => sum + pub[2] * 260e-6, 2));
  if (seconds > cost)
    return { state: { status: 'Cancelled', reason: 'Ran too long', reason_code: 1305 }, seconds: cost };
  try {
    const pubs = params.pubs.map(([program, , shots]: any) => {
      const seed = createHash('sha256').update(program).digest().readUInt32BE();
      return runProgram(parseProgram(program, DEVICES.get(backend)!.configuration.coupling_map), shots, seed);
    });
    return { state: { status: 'Completed' }, seconds, pubs };
  } catch (error) {
    return { state: { status: 'Failed', reason: (error as Error).message, reason_code: 1517 }, seconds: 2 };
  }
}

/** `ibm_standin` has 156 qubits and three dead couplers; `ibm_standin_small` is a line of 16. */
export async function startIbm() {
  const faults: Faults = {};
  const jobs: Job[] = [];
  const calls: { method: string; path: string }[] = [];
  const hooks: {
    /** Alternates from job to job unless it is set. */
    shape?: 'plain' | 'typed';
    /** Changes any reply on its way out. */
    rewrite?: (path: string, reply: Reply) => Reply;
  } = {};
  let canceled = 0;

  const strikes = (fault: 'throttle' | 'loseReply' | 'failRow' | 'malformed' | 'pendingPolls'): boolean =>
    (faults[fault] ?? 0) > 0 && faults[fault]!-- > 0;

  function submit(body: any): Reply {
    if (strikes('throttle')) return refusal(429, 'Too many requests');
    if (faults.spendingLimit) return refusal(403, 'The instance has reached its spending limit');
    if (body.program_id !== 'sampler' || body.params?.version !== 2 || !DEVICES.has(body.backend)) {
      return refusal(400, 'Unknown program or backend');
    }
    // Stricter than IBM, which takes a missing cost as the plan's maximum.
    if (!Number.isInteger(body.cost) || body.cost < 1 || body.cost > 10_800) return refusal(400, 'Bad cost');
    if (body.tags.length > 8 || body.tags.some((tag: string) => tag.length > 86)) return refusal(400, 'Bad tags');
    if (body.params.pubs.reduce((sum: number, pub: any) => sum + pub[2], 0) > 1e7)
      return refusal(400, 'Too many shots');
    const id = `job${jobs.length}`;
    jobs.push({ id, created: new Date().toISOString(), body, state: { status: 'Queued' }, seconds: 0 });
    return strikes('loseReply') ? 'drop' : [200, { id, backend: body.backend }];
  }

  function list(query: URLSearchParams): Reply {
    const found = jobs
      .filter(({ body }) => query.getAll('tags').every((tag) => body.tags.includes(tag)))
      .filter(({ created }) => created > (query.get('created_after') ?? ''))
      .map(({ id, created, body, state }) => ({ id, created, state, backend: body.backend, tags: body.tags }));
    if (query.get('sort') !== 'ASC') found.reverse();
    return [200, { jobs: found.slice(0, Number(query.get('limit') ?? 200)), count: found.length }];
  }

  function aboutJob(job: Job, action: string): Reply {
    const queued = job.state.status === 'Queued';
    switch (action) {
      case 'GET':
        if (queued && !strikes('pendingPolls')) {
          const failed = { state: { status: 'Failed', reason: 'Internal error', reason_code: 9999 }, seconds: 2 };
          Object.assign(job, strikes('failRow') ? failed : run(job.body));
        }
        return [200, { id: job.id, state: job.state, status: job.state.status }];
      case 'GET metrics':
        return [200, { usage: { qpu_charge_time_seconds: job.seconds, status: queued ? 'pending' : 'complete' } }];
      case 'GET results': {
        if (!job.pubs) return [204];
        const pubs = strikes('malformed')
          ? job.pubs.map((pub) => ({ ...pub, values: pub.values.slice(0, -1) }))
          : job.pubs;
        const shape = hooks.shape ?? (jobs.indexOf(job) % 2 === 0 ? 'typed' : 'plain');
        return [200, shape === 'typed' ? typedResult(pubs) : plainResult(pubs)];
      }
      case 'POST cancel':
        if (!queued) return refusal(409, 'The job has ended');
        job.state = { status: 'Cancelled' };
        canceled++;
        return [204];
      default:
        return refusal(404, 'No such route');
    }
  }

  function answer({ method, headers }: IncomingMessage, url: URL, body: string): Reply {
    if (method === 'POST' && url.pathname === '/identity/token') {
      const form = new URLSearchParams(body);
      const sound =
        form.get('apikey') === API_KEY && form.get('grant_type') === 'urn:ibm:params:oauth:grant-type:apikey';
      if (!sound || faults.badCredential) return [400, { errorMessage: 'Provided API key could not be found.' }];
      return [200, { access_token: BEARER, expires_in: 3600 }];
    }
    if (faults.badCredential || headers.authorization !== `Bearer ${BEARER}`) return refusal(401, 'Unauthorized');
    if (headers['service-crn'] !== INSTANCE || !headers['ibm-api-version']) return refusal(400, 'A header is missing');
    const [kind, name, part] = url.pathname.replace('/api/v1/', '').split('/');
    if (kind === 'instances' && name === 'usage') return [200, { usage_limit_reached: Boolean(faults.spendingLimit) }];
    if (kind === 'jobs' && !name) return method === 'POST' ? submit(JSON.parse(body)) : list(url.searchParams);
    if (kind === 'backends' && !name) return [200, { devices: [...DEVICES.keys()].map((key) => ({ name: key })) }];
    const job = kind === 'jobs' && jobs.find(({ id }) => id === name);
    if (job) return aboutJob(job, part ? `${method} ${part}` : method!);
    const device = kind === 'backends' && DEVICES.get(name);
    if (device && (part === 'configuration' || part === 'properties')) return [200, device[part]];
    if (device && part === 'status') {
      return [200, { state: !faults.offline, status: faults.offline ? 'maintenance' : 'active', length_queue: 0 }];
    }
    return refusal(404, 'Not found');
  }

  const server = createServer(async (request, response) => {
    const url = new URL(request.url!, 'http://127.0.0.1');
    calls.push({ method: request.method!, path: url.pathname });
    let reply = await text(request)
      .then((body) => answer(request, url, body))
      .catch((error) => refusal(400, String(error)));
    reply = hooks.rewrite?.(url.pathname, reply) ?? reply;
    if (reply === 'drop') return void request.socket.destroy();
    const [status, body, headers] = reply;
    // A job runs on this thread, which may hold an idle connection past its time-out and race with its reuse.
    response.writeHead(status, { 'Content-Type': 'application/json', Connection: 'close', ...headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    backends: [...DEVICES.keys()],
    env: {
      QISKIT_IBM_TOKEN: API_KEY,
      QISKIT_IBM_INSTANCE: INSTANCE,
      QISKIT_IBM_URL: `${origin}/api/v1`,
      IAM_URL: origin,
      GROUNDSTATE_IBM_USD_PER_SECOND: '1.5',
      GROUNDSTATE_IBM_POLL_SECONDS: '0.01',
      GROUNDSTATE_IBM_JOBS_PER_MINUTE: '0',
    } as Record<string, string>,
    faults,
    hooks,
    jobs,
    calls,
    paidSubmissions: (): number => jobs.length,
    canceled: (): number => canceled,
    async close(): Promise<void> {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
