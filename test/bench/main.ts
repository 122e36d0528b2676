// `npm run bench` runs every `*.bench.ts` here; `npm run bench -- NAME…` runs those whose names contain a NAME.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { offline } from '../../scripts/offline.mjs';

Object.assign(process.env, offline);
const wanted = process.argv.slice(2);
const all = readdirSync(new URL('.', import.meta.url)).filter((name) => name.endsWith('.bench.ts'));
const chosen = all.filter((name) => wanted.length === 0 || wanted.some((part) => name.includes(part)));
if (chosen.length === 0) throw new Error(`No benchmark matches ${wanted.join(', ')}. There are: ${all.join(', ')}`);

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const name of chosen) {
  console.log(`\n## ${name.replace('.bench.ts', '')}\n`);
  await import(`./${name}`);
}
