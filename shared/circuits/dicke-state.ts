import type { Circuit } from './circuit.js';
import { cx, onEach, span } from './compose.js';

/** The equal superposition of all strings with `weight` ones, in O(qubits·weight) gates: arXiv 1904.07358. */
export function dickeState(qubits: number, weight: number): Circuit {
  const gates = onEach('x', span(qubits - weight, weight));
  for (let size = qubits; size >= 2 && weight < qubits; size--) {
    const top = size - 1;
    for (let ones = 1; ones <= Math.min(weight, top); ones++) {
      const target = top - ones;
      const controls = ones > 1 ? [top, target + 1] : [top];
      const angle = 2 * Math.acos(Math.sqrt(ones / size));
      gates.push(cx(target, top), { name: 'ry', controls, targets: [target], angle }, cx(target, top));
    }
  }
  return { qubits, gates };
}
