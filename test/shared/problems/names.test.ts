// Users' names stay plain text in the answer, the report, the CSV tables and the store, for every function that has any.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { syntheticMarket, wideCsv } from '../../../examples/synthetic-market.js';
import { toCsv } from '../../../shared/files/csv-export.js';
import { getResult, reportPath, run } from '../../../shared/index.js';
import { findProblem } from '../../../shared/problems/registry.js';
import { smallRequests } from '../../support/requests.js';
import { scratch } from '../../support/scratch.js';

const NAMES = ['<script>', '=1+1', '__proto__', '../x'];
const small = smallRequests();
const csv = (rows: unknown[][]) => rows.map((row) => row.join(',')).join('\n');
const prices = wideCsv(syntheticMarket(4, 30, 1)).replace(/^.*/, `Date,${NAMES}`);
const loans = small['multi-objective-portfolio'].portfolio.map((row: any, k: number) => ({ ...row, asset: NAMES[k] }));
const { nodes, edges } = small['n-minus-1'].network;
const idOf = (id: string) => NAMES[nodes.findIndex((node: any) => node.id === id) - 2] ?? id;

it.each<[string, object, string?]>([
  ['dynamic-portfolio', { assets: null, initial_holdings: JSON.parse('{"__proto__": 0.5}') }, prices],
  ['backtest', { assets: null, initial_holdings: JSON.parse('{"__proto__": 0.5}') }, prices],
  [
    'multi-objective-portfolio',
    {
      portfolio: null,
      emission_constraints: NAMES.map((name) => ({
        name,
        emission_now: 'emis_intens_now',
        emission_future: 'emis_intens_future',
        reduction_percentage_target: 2,
      })),
    },
    csv([Object.keys(loans[0]), ...loans.map(Object.values)]),
  ],
  [
    'n-minus-1',
    {
      network: {
        nodes: nodes.map((node: any) => ({ ...node, id: idOf(node.id) })),
        edges: edges.map((edge: any) => ({ ...edge, from: idOf(edge.from), to: idOf(edge.to) })),
      },
    },
  ],
  [
    'classifier',
    { X: null, y: null },
    csv([
      [...NAMES.slice(1, 3), NAMES[0]],
      ...small.classifier.X.map((row: number[], k: number) => [...row, NAMES[k % 4]]),
    ]),
  ],
])('%s keeps names as text', async (name, change, table) => {
  const home = scratch();
  const data = table ? [join(scratch(), 'table.csv')] : [];
  if (table) writeFileSync(data[0], table);
  const { session_id } = (await run(name, { ...small[name], ...change, tags: NAMES }, { home, data })).metadata;
  const answer = await getResult(session_id, { home });
  const { tags: _, ...metadata } = answer.metadata;
  for (const text of NAMES) expect(JSON.stringify([answer.result, metadata])).toContain(`"${text}"`);

  const { document } = parseHTML(readFileSync(reportPath(session_id, { home }), 'utf8'));
  expect(document.querySelectorAll('script')).toHaveLength(0);
  for (const text of NAMES) expect(document.body.textContent).toContain(text);

  const problem = findProblem(name);
  const cells = Object.values(problem.tables(answer)).flatMap((rows) => parse(toCsv(rows), { bom: true }).flat());
  expect(cells.filter((cell) => cell.startsWith('='))).toEqual([]);
  for (const text of NAMES) expect(cells.join()).toContain(text);
  expect([cells, problem.summarise(answer)].join()).not.toMatch(/NaN|undefined|\[object/);
  expect(readdirSync(home, { recursive: true }).join()).not.toMatch(/script|=|proto|\bx\b/);
});
