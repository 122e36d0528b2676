import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

function isHeld(lock: string): boolean {
  try {
    // An empty file is a lock that is being written.
    return process.kill(Number(readFileSync(lock, 'utf8')) || process.pid, 0);
  } catch {
    return false;
  }
}

function take(lock: string): void {
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      return;
    } catch (error: any) {
      if (error.code !== 'EEXIST') throw error;
      if (isHeld(lock)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      else rmSync(lock, { force: true });
    }
  }
}

/** Has `make` build `folder` afresh, unless it was built from `sources`. Test files that run side by side take turns. */
export function keepBuilt(folder: string, sources: string, make: () => void): void {
  const stamp = join(folder, 'sources.txt');
  const isFresh = () => existsSync(stamp) && readFileSync(stamp, 'utf8') === sources;
  if (isFresh()) return;
  mkdirSync(dirname(folder), { recursive: true });
  take(`${folder}.lock`);
  try {
    if (isFresh()) return;
    rmSync(folder, { recursive: true, force: true });
    make();
    writeFileSync(stamp, sources);
  } finally {
    rmSync(`${folder}.lock`);
  }
}
