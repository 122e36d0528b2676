import {
  type Angle,
  angleValue,
  type Circuit,
  checkCircuit,
  checkParameters,
  parameterCount,
  qubitsOf,
} from './circuit.js';
import { span } from './compose.js';

export interface OpenQasmOptions {
  /** Values for the circuit's parameters. Without them, parameter k is the input `theta_k`. */
  readonly parameters?: ArrayLike<number>;
  /** Whether the program ends by measuring qubit k into bit k, as it does unless this is false. */
  readonly measure?: boolean;
}

/** The only one of our gates that the standard library lacks. */
const RZZ = 'gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }';

/** The circuit as an OpenQASM 3 program over `stdgates.inc`, phase included. */
export function toOpenQasm(circuit: Circuit, { parameters, measure = true }: OpenQasmOptions = {}): string {
  checkCircuit(circuit);
  if (parameters) checkParameters(circuit, parameters);
  const angleText = (angle: Angle): string => {
    if (typeof angle === 'number' || parameters) return String(angleValue(angle, parameters ?? []));
    return `${angle.scale === undefined ? '' : `${angle.scale} * `}theta_${angle.parameter}`;
  };
  const statements = circuit.gates.map((gate) => {
    const controls = gate.controls?.length ?? 0;
    const modifier = controls === 0 ? '' : controls === 1 ? 'ctrl @ ' : `ctrl(${controls}) @ `;
    const angle = gate.angle === undefined ? '' : `(${angleText(gate.angle)})`;
    const operands = qubitsOf(gate).map((q) => `q[${q}]`);
    return `${modifier}${gate.name}${angle} ${operands.join(', ')};`;
  });
  return [
    'OPENQASM 3.0;',
    'include "stdgates.inc";',
    ...(circuit.gates.some(({ name }) => name === 'rzz') ? [RZZ] : []),
    ...span(0, parameters ? 0 : parameterCount(circuit)).map((k) => `input float[64] theta_${k};`),
    `qubit[${circuit.qubits}] q;`,
    ...statements,
    ...(measure ? [`bit[${circuit.qubits}] c;`, 'c = measure q;'] : []),
    '',
  ].join('\n');
}
