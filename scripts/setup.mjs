// Installs and builds whatever is missing or stale. It runs on a bare clone, so it may import only Node's own modules.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { offline } from './offline.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
Object.assign(process.env, offline);

/** @param {string} path @returns {string[]} */
function filesUnder(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/** @param {string[]} paths @returns {string} */
function fingerprint(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

/**
 * Runs `make` unless `stamp` records the present contents of `inputs`.
 * @param {string} stamp @param {string[]} inputs @param {() => unknown} make @returns {Promise<void>}
 */
async function refresh(stamp, inputs, make) {
  const wanted = fingerprint(inputs);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  await make();
  writeFileSync(stamp, wanted);
}

await refresh('node_modules/.installed', ['package-lock.json'], () => {
  // `prepare` follows npm's own install, which may have left the build tools out.
  if (process.env.npm_lifecycle_event === 'prepare' && existsSync('node_modules/assemblyscript')) return;
  console.error('Installing dependencies');
  execSync('npm ci --ignore-scripts --include=dev', { stdio: ['ignore', 2, 2] });
});

// The CDK is larger than all the rest together, so it is installed only when `infra` asks for it.
if (process.argv.includes('infra')) {
  await refresh('infra/node_modules/.installed', ['infra/package-lock.json'], () => {
    console.error('Installing the CDK');
    execSync('npm ci --ignore-scripts --prefix .', { cwd: 'infra', stdio: ['ignore', 2, 2] });
  });
}

await refresh('dist/.kernels', ['shared/kernels/assembly', 'scripts/build.mjs'], async () => {
  console.error('Compiling the kernels');
  await (await import('./build.mjs')).compileKernels();
});

await refresh('dist/.bundles', ['shared', 'clients/cli', 'scripts/build.mjs', 'package-lock.json'], async () => {
  console.error('Building');
  await (await import('./build.mjs')).bundle();
});
