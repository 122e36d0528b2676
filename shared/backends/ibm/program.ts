import { deflateSync } from 'node:zlib';
import type { NativeCircuit, NativeGate } from '../../circuits/native-gates.js';

/** The classical register. Bit k holds the source circuit's qubit k, wherever routing left it. */
export const REGISTER = 'meas';

function statement(gate: NativeGate): string {
  const operands = gate.qubits.map((qubit) => `$${qubit}`).join(', ');
  return gate.name === 'rz' ? `rz(${gate.angle}) ${operands};` : `${gate.name} ${operands};`;
}

/** OpenQASM 3 on physical qubits, which IBM runs as it stands. */
export function programOf({ gates, measured }: NativeCircuit): string {
  return [
    'OPENQASM 3.0;',
    'include "stdgates.inc";',
    `bit[${measured.length}] ${REGISTER};`,
    ...gates.map(statement),
    ...measured.map((qubit, bit) => `${REGISTER}[${bit}] = measure $${qubit};`),
    '',
  ].join('\n');
}

/** IBM's schema wants an array of values even where there are no parameters: an empty NumPy file, zipped. */
function noValues(): object {
  const header = `${"{'descr': '<f8', 'fortran_order': False, 'shape': (0,), }".padEnd(117)}\n`;
  const file = Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, 'latin1');
  return { __type__: 'ndarray', __value__: deflateSync(file).toString('base64') };
}

/** The `params` of a Sampler job. Angles are bound here, so no pub depends on how the service orders parameters. */
export function samplerParams(circuits: readonly NativeCircuit[], shots: number, decouple: boolean): object {
  const values = noValues();
  return {
    version: 2,
    // Asks for the typed result, which is the smaller.
    support_qiskit: true,
    pubs: circuits.map((circuit) => [programOf(circuit), values, shots]),
    options: { dynamical_decoupling: decouple ? { enable: true, sequence_type: 'XY4' } : { enable: false } },
  };
}
