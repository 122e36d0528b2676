// Each ansatz at 112 qubits on a synthetic heavy-hex device, beside Qiskit's level 3 on the same circuit and target.
import { ANSATZ_NAMES, buildAnsatz } from '../../shared/circuits/ansatzes.js';
import { parameterCount } from '../../shared/circuits/circuit.js';
import { compile } from '../../shared/circuits/compile.js';
import { heavyHex, syntheticFacts } from '../support/heavy-hex.js';
import { askPeer } from '../support/python.js';
import { printTable, printTarget } from './measure.js';

const ORIGINAL_DEPTHS: Record<string, number> = { tailored: 83, real_amplitudes: 359 };
const grid = { steps: 4, assets: 7, bits: 4 };

const cases = [0, 7].flatMap((dead) => {
  const { target, couplingMap } = syntheticFacts(heavyHex(), dead);
  return [
    ...ANSATZ_NAMES.map((name) => ({ name, circuit: buildAnsatz(name, grid, couplingMap) })),
    { name: 'tailored to no map', circuit: buildAnsatz('tailored', grid) },
  ].map((ansatz) => ({ ...ansatz, dead, target, angles: parameterCount(ansatz.circuit) }));
});
const theirs = askPeer('qiskit', 'bench.qiskit_depths', cases);
const rows = cases.map(({ name, dead, circuit, target }, k) => {
  const started = performance.now();
  const ours = compile(circuit, target).schedule;
  return { name, dead, ours, seconds: (performance.now() - started) / 1000, qiskit: theirs[k] };
});

printTable([
  ['', 'dead couplers', 'depth', 'Qiskit', 'original', 'CZ', 'Qiskit', 'seconds', 'Qiskit'],
  ...rows.map(({ name, dead, ours, seconds, qiskit }) =>
    [name, dead, ours.depth, qiskit.depth, ORIGINAL_DEPTHS[name] ?? '', ours.twoQubitGates, qiskit.twoQubitGates]
      .map(String)
      .concat(seconds.toFixed(1), qiskit.seconds.toFixed(1)),
  ),
]);
for (const figure of ['depth', 'twoQubitGates'] as const) {
  const worst = Math.max(...rows.map(({ ours, qiskit }) => ours[figure] / qiskit[figure]));
  printTarget(`${figure} within 10% of Qiskit's`, `at most ${worst.toFixed(2)} times`, worst <= 1.1);
}
for (const [ansatz, depth] of Object.entries(ORIGINAL_DEPTHS)) {
  const deepest = Math.max(...rows.filter(({ name }) => name === ansatz).map(({ ours }) => ours.depth));
  printTarget(`${ansatz} no deeper than the original's ${depth}`, String(deepest), deepest <= depth);
}
