import type { Circuit, Gate } from './circuit.js';
import { onEach, span } from './compose.js';

/** A basis state, qubit 0 first, and its probability. */
export interface WeightedBits {
  readonly bits: readonly number[];
  readonly probability: number;
}

/** Conditional probabilities closer than this differ by rounding alone. */
const ROUNDING = 1e-14;

/** Pr(qubit = 1) for each value of the qubits below it that can occur, in the order of those values. */
function conditionals(states: readonly WeightedBits[], qubit: number): [prefix: string, chance: number][] {
  const masses = new Map<string, [zero: number, one: number]>();
  for (const { bits, probability } of states) {
    if (probability === 0) continue;
    const prefix = bits.slice(0, qubit).join('');
    const mass = masses.get(prefix) ?? [0, 0];
    mass[bits[qubit]] += probability;
    masses.set(prefix, mass);
  }
  return [...masses].sort(([a], [b]) => (a < b ? -1 : 1)).map(([prefix, [zero, one]]) => [prefix, one / (zero + one)]);
}

/**
 * Σ √p·|bits⟩ as a tree of rotations, which can be inverted. A qubit that is independent of those below it takes one
 * plain RY; any other takes a controlled RY for each value of those qubits.
 */
export function scenarioState(qubits: number, states: readonly WeightedBits[]): Circuit {
  const gates: Gate[] = [];
  const angleFor = (chance: number): number => 2 * Math.asin(Math.sqrt(chance));
  for (let qubit = 0; qubit < qubits; qubit++) {
    const branches = conditionals(states, qubit);
    const [[, first]] = branches;
    if (branches.every(([, chance]) => Math.abs(chance - first) < ROUNDING)) {
      gates.push(...onEach('ry', [qubit], angleFor(first)));
      continue;
    }
    const controls = span(0, qubit);
    const plain = '1'.repeat(qubit);
    // X gates make the controls fire on this prefix. Only those that differ from the last prefix are needed.
    let selected = plain;
    const select = (prefix: string): void => {
      const changed = controls.filter((q) => prefix[q] !== selected[q]);
      gates.push(...onEach('x', changed));
      selected = prefix;
    };
    for (const [prefix, chance] of branches) {
      if (chance === 0) continue;
      select(prefix);
      gates.push({ name: 'ry', controls, targets: [qubit], angle: angleFor(chance) });
    }
    select(plain);
  }
  return { qubits, gates };
}
