// The package as a user installs it, outside the checkout.
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { ROOT, referenceData } from '../support/paths.js';
import { scratch } from '../support/scratch.js';

const IBEX = referenceData('prices/gdq/qpo_tutorial_ibex.csv');
const PROGRAM = `import { run } from 'groundstate';
const request = { qubo_settings: { nt: 4, nq: 2, max_investment: 5 } };
const { metadata } = await run('dynamic-portfolio', request, { data: ${JSON.stringify(IBEX)} });
console.log(metadata.quality.cost.toFixed(9));`;

function packed(): string {
  const folder = scratch();
  execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: ROOT });
  return join(folder, readdirSync(folder)[0]);
}

it.each([
  ['npm pack', packed],
  ['a git URL', () => `git+${pathToFileURL(ROOT)}`],
])('runs the job as a command and through import, installed from %s', (_, source) => {
  const cwd = scratch();
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), GROUNDSTATE_HOME: join(cwd, 'jobs') };
  const shell = (command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  writeFileSync(join(cwd, 'package.json'), '{"type": "module"}');
  shell('npm', 'install', '--prefer-offline', '--no-audit', source());

  const settings = ['qubo_settings.nt=4', 'qubo_settings.nq=4', 'qubo_settings.max_investment=25'];
  const printed = shell(
    join(cwd, 'node_modules/.bin/groundstate'),
    'run',
    'dynamic-portfolio',
    '--data',
    IBEX,
    '--set',
    ...settings,
  );
  expect(printed).toMatch(/This answer +-4.115898 +0%/);
  expect(shell('node', '--input-type=module', '--eval', PROGRAM)).toBe('-4.108543850\n');

  writeFileSync(
    join(cwd, 'typed.ts'),
    `${PROGRAM}\n// @ts-expect-error: the types are real, not any\nmetadata.quality.nothing;`,
  );
  expect(
    shell(
      'node',
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      'typed.ts',
    ),
  ).toBe('');
});
