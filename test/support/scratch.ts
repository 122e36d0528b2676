import { onTestFinished } from 'vitest';
import { scratchFolder } from './paths.js';

/** A new folder that lasts as long as the present test. */
export function scratch(): string {
  const { path, remove } = scratchFolder();
  onTestFinished(remove);
  return path;
}
