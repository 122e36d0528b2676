import { type Angle, angleValue, type Circuit, type Gate, qubitsOf } from '../../circuits/circuit.js';
import { decompose } from '../../circuits/decompose.js';
import type { GateName } from '../../circuits/gates.js';

export const PROGRAM = 'braket.ir.openqasm.program';
export const PROGRAM_SET = 'braket.ir.openqasm.program_set';

/** Every gate device takes these, and any circuit can be written in them. */
export const BASE_GATES = ['h', 'rx', 'ry', 'rz', 'cnot'];

/** Braket's name for a gate with no control, one, and two. */
const NAMES: Readonly<Record<GateName, readonly string[]>> = {
  h: ['h'],
  x: ['x', 'cnot', 'ccnot'],
  y: ['y', 'cy'],
  z: ['z', 'cz'],
  s: ['s'],
  sdg: ['si'],
  t: ['t'],
  tdg: ['ti'],
  sx: ['v', 'cv'],
  rx: ['rx'],
  ry: ['ry'],
  rz: ['rz'],
  p: ['phaseshift', 'cphaseshift'],
  swap: ['swap', 'cswap'],
  rzz: ['zz'],
};

/** The rotation that equals a gate up to a global phase, with its angle in units of π. P keeps its own angle. */
const ROTATIONS: Readonly<Partial<Record<GateName, readonly [string, number]>>> = {
  x: ['rx', 1],
  y: ['ry', 1],
  z: ['rz', 1],
  s: ['rz', 0.5],
  sdg: ['rz', -0.5],
  t: ['rz', 0.25],
  tdg: ['rz', -0.25],
  sx: ['rx', 0.5],
  p: ['rz', 0],
};

interface Instruction {
  readonly name: string;
  readonly qubits: readonly number[];
  readonly angle?: Angle;
}

function instructionsOf(gate: Gate, width: number, offered: ReadonlySet<string>): Instruction[] {
  const controls = gate.controls?.length ?? 0;
  const qubits = qubitsOf(gate);
  const name = NAMES[gate.name][controls];
  if (offered.has(name)) return [{ name, qubits, angle: gate.angle }];
  const rotation = controls === 0 && ROTATIONS[gate.name];
  if (rotation) return [{ name: rotation[0], qubits, angle: gate.angle ?? rotation[1] * Math.PI }];
  return decompose({ qubits: width, gates: [gate] }).gates.flatMap((part) => instructionsOf(part, width, offered));
}

/** A circuit in Braket's dialect of OpenQASM 3. The service compiles and routes it. */
export interface Program {
  readonly source: string;
  readonly gates: number;
  /** The angle that input `theta<k>` stands for. A scaled parameter is an input of its own, so no device does arithmetic. */
  readonly inputs: readonly Angle[];
}

export function programOf(circuit: Circuit, offeredGates: readonly string[]): Program {
  const offered = new Set([...BASE_GATES, ...offeredGates]);
  const instructions = circuit.gates.flatMap((gate) => instructionsOf(gate, circuit.qubits, offered));
  const qubits = Array.from({ length: circuit.qubits }, (_, q) => q);
  // The simulators want contiguous qubits, so an idle one gets a gate that does nothing.
  const used = new Set(instructions.flatMap((instruction) => instruction.qubits));
  for (const q of qubits) if (!used.has(q)) instructions.push({ name: 'rz', qubits: [q], angle: 0 });

  const inputs: Angle[] = [];
  const places = new Map<string, number>();
  const argument = (angle: Angle): string => {
    if (typeof angle === 'number') return String(angle);
    const key = `${angle.parameter}*${angle.scale ?? 1}`;
    if (!places.has(key)) places.set(key, inputs.push(angle) - 1);
    return `theta${places.get(key)}`;
  };
  const body = instructions.map(
    ({ name, qubits, angle }) =>
      `${name}${angle === undefined ? '' : `(${argument(angle)})`} ${qubits.map((q) => `q[${q}]`).join(', ')};`,
  );
  const lines = [
    'OPENQASM 3.0;',
    ...inputs.map((_, k) => `input float theta${k};`),
    `bit[${circuit.qubits}] b;`,
    `qubit[${circuit.qubits}] q;`,
    ...body,
    ...qubits.map((q) => `b[${q}] = measure q[${q}];`),
  ];
  return { source: lines.join('\n'), gates: instructions.length, inputs };
}

/** CreateQuantumTask's `action`: a program for one row of parameters, and a program set for more. */
export function actionOf({ source, inputs }: Program, rows: readonly Float64Array[]): string {
  const header = (name: string) => ({ braketSchemaHeader: { name, version: '1' } });
  const program = (value: (angle: Angle) => number | number[]) => ({
    ...header(PROGRAM),
    source,
    inputs: Object.fromEntries(inputs.map((angle, k) => [`theta${k}`, value(angle)])),
  });
  if (rows.length === 1) return JSON.stringify(program((angle) => angleValue(angle, rows[0])));
  const swept = program((angle) => rows.map((row) => angleValue(angle, row)));
  // A program with no inputs is one executable.
  return JSON.stringify({ ...header(PROGRAM_SET), programs: inputs.length > 0 ? [swept] : rows.map(() => swept) });
}
