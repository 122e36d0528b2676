import type { Qubo } from '../qubo/qubo.js';
import type { Circuit } from './circuit.js';
import { onEach, phaseOn, span } from './compose.js';

/**
 * H on every qubit; then, for f = 1/(T+1) … T/(T+1), the phase e^{if·E/scale} without E's constant, and RX(1 − f) on
 * every qubit. With these signs the state follows the lowest energy.
 */
export function digitisedAnneal({ linear, quadratic }: Qubo, steps: number, scale: number): Circuit {
  const all = span(0, linear.length);
  const layers = span(1, steps).flatMap((step) => {
    const f = step / (steps + 1);
    return [
      ...all.map((q) => phaseOn([q], (f * linear[q]) / scale)),
      ...Array.from(quadratic.weights, (weight, k) =>
        phaseOn([quadratic.first[k], quadratic.second[k]], (f * weight) / scale),
      ),
      ...onEach('rx', all, 1 - f),
    ];
  });
  return { qubits: all.length, gates: [...onEach('h', all), ...layers] };
}
