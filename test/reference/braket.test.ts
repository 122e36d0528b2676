// Replies recorded from the real service.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { factsOf } from '../../shared/backends/braket/capabilities.js';
import { addressOf, KNOWN_DEVICES } from '../../shared/backends/braket/devices.js';
import { readResults } from '../../shared/backends/braket/results.js';
import { referenceData } from '../support/paths.js';
import { tally } from '../support/placements.js';

const recorded = (name: string) => readFileSync(referenceData(`services/braket/${name}`), 'utf8');

describe("Braket's recorded capabilities", () => {
  it.each([
    ['iqm', 'garnet', { qubits: 20, minShots: 1, maxShots: 20_000, sets: { executables: 100, maxShots: 200_000 } }, 30],
    ['iqm', 'emerald', { qubits: 54, maxShots: 200_000, pollSeconds: 1 }, 83],
    ['rigetti', 'cepheus-1-108q', { qubits: 107, minShots: 10, maxShots: 50_000, pollSeconds: 0.2 }, 193],
    ['ionq', 'forte-enterprise-1', { qubits: 36, minShots: 100, maxShots: 5000, maxGates: 2000 }, undefined],
  ])('of %s %s give its limits and its list price', (maker, name, expected, couplers) => {
    const { arn, region } = addressOf(`braket:${name}`);
    const facts = factsOf(recorded(`capabilities-${maker}-${name}.json`), arn, region!, 0.3);
    expect(facts).toMatchObject({ ...expected, price: KNOWN_DEVICES[name].price });
    expect(facts.couplingMap?.length).toBe(couplers);
    expect(facts.couplingMap?.flat().filter((q) => q < 0 || q >= facts.qubits) ?? []).toEqual([]);
    expect(facts.sets === undefined).toBe(maker === 'ionq');
    expect([facts.gates.includes('cz'), facts.gates.includes('zz')]).toEqual([maker !== 'ionq', maker !== 'rigetti']);
  });
});

describe("Braket's recorded results", () => {
  it.each([
    ['result-garnet-ghz8.json', 8, 1, { '00000000': 1 }],
    ['result-garnet-physical-qubit.json', 1, 100, { 0: 1, 1: 99 }],
  ])('%s has its shots', async (name, width, shots, counts) => {
    const { rows } = await readResults(async () => recorded(name), { width, rows: 1, shots });
    expect(rows.map(tally)).toEqual([counts]);
  });

  it("IonQ's program set has a count for each of its probabilities", async () => {
    const read = async (path: string) => recorded(`program-set-ionq-forte-1/${path}`);
    const { rows, warnings } = await readResults(read, { width: 16, rows: 1, shots: 100 });
    const { measurementProbabilities } = JSON.parse(await read('programs/0/executables/0.json'));
    const counts = Object.entries<number>(measurementProbabilities).map(([bits, p]) => [bits, Math.round(100 * p)]);
    expect(rows.map(tally)).toEqual([Object.fromEntries(counts)]);
    expect(warnings).toEqual([]);
  });
});
