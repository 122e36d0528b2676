// Reads Braket's dialect of OpenQASM strictly, sharing no code with the writer.
import type { Circuit, Gate } from '../../../shared/circuits/circuit.js';

/** Our name for each of Braket's gates, and its number of controls. */
// biome-ignore format: a table
export const BRAKET_GATES: Record<string, [Gate['name'], number]> = {
  h: ['h', 0], x: ['x', 0], y: ['y', 0], z: ['z', 0], s: ['s', 0], si: ['sdg', 0], t: ['t', 0], ti: ['tdg', 0],
  v: ['sx', 0], rx: ['rx', 0], ry: ['ry', 0], rz: ['rz', 0], phaseshift: ['p', 0], swap: ['swap', 0], zz: ['rzz', 0],
  cnot: ['x', 1], cy: ['y', 1], cz: ['z', 1], cv: ['sx', 1], cphaseshift: ['p', 1], cswap: ['swap', 1], ccnot: ['x', 2],
};

/** Parameter k of the circuit is `inputs[k]`, and bit i is the reading of qubit `measured[i]`. */
export function parseBraketQasm(source: string, offered = Object.keys(BRAKET_GATES)) {
  const [version, ...lines] = source.split('\n');
  if (version !== 'OPENQASM 3.0;') throw new Error('The program must open with OPENQASM 3.0');
  const inputs: string[] = [];
  const measured: number[] = [];
  const gates: Gate[] = [];
  const sizes: Record<string, number> = {};
  for (const line of lines) {
    const input = /^input float (\w+);$/.exec(line);
    const register = /^(bit|qubit)\[(\d+)\] [bq];$/.exec(line);
    const measure = /^b\[(\d+)\] = measure q\[(\d+)\];$/.exec(line);
    const gate = /^(\w+)(?:\(([^()]+)\))? (q\[\d+\](?:, q\[\d+\])*);$/.exec(line);
    if (input) inputs.push(input[1]);
    else if (register) sizes[register[1]] = Number(register[2]);
    else if (measure) measured[Number(measure[1])] = Number(measure[2]);
    else if (gate && offered.includes(gate[1]) && measured.length === 0) {
      const [name, controls] = BRAKET_GATES[gate[1]];
      const qubits = gate[3].match(/\d+/g)!.map(Number);
      const parameter = inputs.indexOf(gate[2]);
      const angle = parameter >= 0 ? { parameter } : Number(gate[2]);
      gates.push({
        name,
        controls: qubits.slice(0, controls),
        targets: qubits.slice(controls),
        ...(gate[2] && { angle }),
      });
    } else throw new Error(`This device does not support: ${line}`);
  }
  if (measured.length !== sizes.bit) throw new Error('Not every bit is measured');
  return { circuit: { qubits: sizes.qubit, gates } as Circuit, inputs, measured };
}
