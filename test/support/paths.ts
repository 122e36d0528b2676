import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');
export const EXAMPLE = {
  request: join(ROOT, 'examples/dynamic-portfolio/request.json'),
  prices: join(ROOT, 'examples/dynamic-portfolio/synthetic-prices.csv'),
};

/** A file of the reference data, which has other owners and is kept beside the checkout. */
export function referenceData(name: string): string {
  const path = join(process.env.GROUNDSTATE_REFERENCE_DATA ?? join(ROOT, '../shared/data'), name);
  if (!existsSync(path))
    throw new Error(`${path} is missing. GROUNDSTATE_REFERENCE_DATA names the folder of reference data.`);
  return path;
}

/** A new folder, and the way to remove it. */
export function scratchFolder(): { path: string; remove: () => void } {
  const path = mkdtempSync(join(tmpdir(), 'groundstate-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }) };
}
