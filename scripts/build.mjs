import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

/** @param {string} script @param {string[]} args @returns {void} */
function tool(script, args) {
  execFileSync(process.execPath, [`node_modules/${script}`, ...args], { stdio: ['ignore', 2, 2] });
}

/** AssemblyScript to WebAssembly SIMD. @returns {Promise<void>} */
export async function compileKernels() {
  mkdirSync('dist', { recursive: true });
  const flags = [
    '-O3',
    '--enable',
    'simd',
    '--runtime',
    'stub',
    '--noAssert',
    '--use',
    'abort=',
    '--disableWarning',
    '112',
  ];
  tool('assemblyscript/bin/asc.js', ['shared/kernels/assembly/index.ts', '-o', 'dist/kernels.wasm', ...flags]);
}

/** The library, the command and the worker, bundled because that cuts start-up time. @returns {Promise<void>} */
export async function bundle() {
  for (const name of readdirSync('dist')) {
    if (name.endsWith('.js') || name === 'types') rmSync(`dist/${name}`, { recursive: true });
  }
  await build({
    entryPoints: { index: 'shared/index.ts', cli: 'clients/cli/main.ts', worker: 'shared/jobs/worker.ts' },
    outdir: 'dist',
    bundle: true,
    splitting: true,
    minifyWhitespace: true,
    minifySyntax: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    // CommonJS dependencies call require() for Node's own modules.
    banner: { js: "import{createRequire as __cr}from'node:module';const require=__cr(import.meta.url);" },
    logLevel: 'warning',
  });
  chmodSync('dist/cli.js', 0o755);
  tool('typescript/bin/tsc', ['-p', 'tsconfig.types.json']);
}
