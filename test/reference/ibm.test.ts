import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { factsOf, parseConfiguration } from '../../shared/backends/ibm/facts.js';
import { ordersOf } from '../../shared/backends/ibm/orders.js';
import { buildAnsatz } from '../../shared/circuits/ansatzes.js';
import { compile } from '../../shared/circuits/compile.js';
import { requestOf } from '../support/ibm.js';
import { referenceData } from '../support/paths.js';

const recorded = (name: string) => JSON.parse(readFileSync(referenceData(`services/ibm/${name}.json`), 'utf8'));
const kingston = () => factsOf('ibm_kingston', recorded('configuration-kingston'), recorded('properties-kingston'), 1);
const grid = { steps: 4, assets: 7, bits: 4 };

it.each([
  ['kingston', 156, 176, 250],
  ['miami', 120, 218, 4000],
  ['torino', 133, 150, 250],
])('reads the configuration of %s, and tailors to its map', (name, qubits, couplers, pause) => {
  const { n_qubits, coupling_map, default_rep_delay } = parseConfiguration(recorded(`configuration-${name}`));
  expect([n_qubits, coupling_map.length / 2, default_rep_delay]).toEqual([qubits, couplers, pause]);
  expect(buildAnsatz('tailored', grid, coupling_map)).not.toEqual(buildAnsatz('tailored', grid));
});

it("reads Kingston's calibration, without its dead couplers", () => {
  const { couplingMap, qubits, target } = kingston();
  const dead = recorded('properties-kingston').gates.filter((g: any) => g.gate === 'cz' && g.parameters[0].value === 1);
  expect(dead).toHaveLength(14);
  for (const gate of dead) expect(couplingMap).not.toContainEqual(gate.qubits);
  expect(qubits).toBe(149);
  expect(target.qubits[0]).toMatchObject({ t1: expect.closeTo(384.16e-6, 8), gateSeconds: expect.closeTo(32e-9, 12) });
});

it.each([
  ['tailored', 83, 195],
  ['real_amplitudes', 359, 333],
] as const)("compiles %s for Kingston with no swap, below the original's depth of %i", (name, depth, links) => {
  const { couplingMap, target } = kingston();
  const { schedule } = compile(buildAnsatz(name, grid, couplingMap), target);
  expect(schedule.depth).toBeLessThan(depth);
  expect(schedule.twoQubitGates).toBe(links);
});

it("caps the original's 112-qubit run above the 11,739 s that it took, and below twice that", () => {
  const request = requestOf(buildAnsatz('real_amplitudes', grid), Array(92).fill([]), 25_000);
  const seconds = 21 * ordersOf('ibm_kingston', request, kingston(), 1.5).reduce((sum, { usd }) => sum + usd, 0);
  expect(seconds).toBeGreaterThan(11_739);
  expect(seconds).toBeLessThan(2 * 11_739);
});
