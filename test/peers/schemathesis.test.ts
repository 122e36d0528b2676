import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { Client } from '../../shared/api/client.js';
import { smallRequest } from '../support/portfolio.js';
import { peerPython } from '../support/python.js';
import { scratch } from '../support/scratch.js';
import { startServe, TOKEN } from '../support/serve.js';

const CHECKS = [
  'not_a_server_error',
  'status_code_conformance',
  'content_type_conformance',
  'response_schema_conformance',
];

it('schemathesis finds no 500, and no reply that the OpenAPI document does not describe', async () => {
  const cwd = scratch();
  const { url, kill } = await startServe(cwd, '--max-active-jobs', '3');
  onTestFinished(async () => void (await kill()));
  // It could not guess the id of a job, and would see only 404s.
  const { metadata } = await new Client({ url, token: TOKEN }).run('dynamic-portfolio', smallRequest());
  writeFileSync(join(cwd, 'schemathesis.toml'), `[parameters]\n"path.id" = "${metadata.session_id}"\n`);
  const flags = {
    header: `Authorization: Bearer ${TOKEN}`,
    checks: CHECKS.join(),
    phases: 'coverage,fuzzing',
    'max-examples': '20',
    'suppress-health-check': 'all',
    mode: 'all',
    seed: '1',
  };
  const args = ['run', `${url}/v1/openapi.json`, ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`)];
  const child = spawn(join(dirname(peerPython('aws')), 'schemathesis'), args, {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  expect(status, output).toBe(0);
  expect(Number(/(\d+) generated/.exec(output)![1])).toBeGreaterThan(100);
});
