import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './paths.js';
import { keepBuilt } from './stamp.js';

// Peers are installed uncompiled, so what they compile must be kept.
delete process.env.PYTHONDONTWRITEBYTECODE;

/** The interpreter of `.venv/<name>`, installed from `test/peers/requirements/<name>.txt` if need be. */
export function peerPython(name: string): string {
  const folder = join(ROOT, '.venv', name);
  const python = join(folder, process.platform === 'win32' ? 'Scripts' : 'bin', 'python');
  const requirements = join(ROOT, 'test/peers/requirements', `${name}.txt`);
  try {
    keepBuilt(folder, readFileSync(requirements, 'utf8'), () => {
      execFileSync(process.env.PYTHON ?? 'python3', ['-m', 'venv', folder], { stdio: 'inherit' });
      // Compiling every module would take most of the time, and a peer imports few of them.
      execFileSync(python, ['-m', 'pip', 'install', '--quiet', '--no-compile', '-r', requirements], {
        stdio: 'inherit',
      });
    });
  } catch (cause) {
    throw new Error(`Could not install the peer ${name}. It needs Python 3.11 or later, as python3 or in PYTHON.`, {
      cause,
    });
  }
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
