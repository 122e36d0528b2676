import type { Circuit, Gate } from './circuit.js';
import { phaseOn } from './compose.js';

/** |x⟩ → Σ_y e^{2πi·xy/N}·|y⟩/√N, with N = 2^qubits. The closing swaps undo its reversal of the bits. */
export function fourierTransform(qubits: number): Circuit {
  const gates: Gate[] = [];
  for (let high = qubits - 1; high >= 0; high--) {
    gates.push({ name: 'h', targets: [high] });
    for (let low = high - 1; low >= 0; low--) gates.push(phaseOn([high, low], Math.PI / 2 ** (high - low)));
  }
  for (let low = 0; 2 * low + 1 < qubits; low++) gates.push({ name: 'swap', targets: [low, qubits - 1 - low] });
  return { qubits, gates };
}
