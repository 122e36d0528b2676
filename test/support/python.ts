import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './paths.js';

/** The interpreter of `.venv/<name>`, installed from `test/peers/requirements/<name>.txt` if need be. */
export function peerPython(name: string): string {
  const folder = join(ROOT, '.venv', name);
  const python = join(folder, process.platform === 'win32' ? 'Scripts' : 'bin', 'python');
  const requirements = join(ROOT, 'test/peers/requirements', `${name}.txt`);
  const [stamp, wanted] = [join(folder, 'installed.txt'), readFileSync(requirements, 'utf8')];
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return python;
  try {
    rmSync(folder, { recursive: true, force: true });
    execFileSync(process.env.PYTHON ?? 'python3', ['-m', 'venv', folder], { stdio: 'inherit' });
    execFileSync(python, ['-m', 'pip', 'install', '--quiet', '-r', requirements], { stdio: 'inherit' });
  } catch (cause) {
    throw new Error(`Could not install the peer ${name}. It needs Python 3.11 or later, as python3 or in PYTHON.`, {
      cause,
    });
  }
  writeFileSync(stamp, wanted);
  return python;
}

const listsForArrays = (_: string, value: unknown) =>
  ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;

/** Runs a module such as `peers.qiskit_states` from `test/`, with JSON on its standard input and output. */
export function askPeer(name: string, module: string, input: unknown): any {
  const output = execFileSync(peerPython(name), ['-m', module], {
    cwd: join(ROOT, 'test'),
    input: JSON.stringify(input, listsForArrays),
    maxBuffer: 2 ** 29,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  return JSON.parse(output.toString());
}
