import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { offline } from './scripts/offline.mjs';

const suite = (name: string, include: string[], exclude: string[], seconds: number) => ({
  test: {
    name,
    include,
    exclude,
    env: offline,
    testTimeout: seconds * 1000,
    // Importing the source afresh for every file would take a fifth of the time.
    isolate: name === 'peers',
    setupFiles: ['test/support/reset.ts'],
    hookTimeout: 900_000,
  },
});

export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    projects: [
      suite('unit', ['test/**/*.test.ts'], ['test/reference/**', 'test/peers/**'], 120),
      suite('reference', ['test/reference/**/*.test.ts'], [], 300),
      suite('peers', ['test/peers/**/*.test.ts'], [], 600),
    ],
  },
});
