import { pairsOf, type Qubo } from './qubo.js';
import { type SampleSet, wordsFor } from './sample-set.js';

/**
 * f(u) = uᵀAu + bᵀu over whole numbers 0 ≤ u_i < 2^bits. A is symmetric and row-major.
 * Bit r of u_i is variable i·bits + r.
 */
export interface IntegerQuadratic {
  readonly bits: number;
  readonly quadratic: Float64Array;
  readonly linear: Float64Array;
}

export function quadraticValue({ quadratic, linear }: IntegerQuadratic, point: ArrayLike<number>): number {
  const size = linear.length;
  let sum = 0;
  for (let i = 0; i < size; i++) {
    if (point[i] === 0) continue;
    let row = linear[i];
    for (let j = 0; j < size; j++) row += quadratic[i * size + j] * point[j];
    sum += point[i] * row;
  }
  return sum;
}

export function quboOf({ bits, quadratic, linear }: IntegerQuadratic): Qubo {
  const size = linear.length;
  const unit = (q: number): number => Math.floor(q / bits);
  const place = (q: number): number => 1 << (q % bits);
  const product = (p: number, q: number): number => quadratic[unit(p) * size + unit(q)] * place(p) * place(q);
  return {
    offset: 0,
    // x² = x moves the diagonal of A into the linear term.
    linear: Float64Array.from({ length: size * bits }, (_, q) => linear[unit(q)] * place(q) + product(q, q)),
    quadratic: pairsOf(size * bits, (p, q) => 2 * product(p, q)),
  };
}

/** Reads state `row` into `units`. */
export function decodeUnits(samples: SampleSet, row: number, bits: number, units: Int32Array): Int32Array {
  const start = row * wordsFor(samples.width);
  for (let i = 0, q = 0; i < units.length; i++, q += bits) {
    const word = start + (q >> 5);
    let value = samples.states[word] >>> q;
    if ((q & 31) + bits > 32) value |= samples.states[word + 1] << -q;
    units[i] = value & ((1 << bits) - 1);
  }
  return units;
}

/** Writes `units` over state `row`. */
export function encodeUnits(samples: SampleSet, row: number, bits: number, units: Int32Array): void {
  const words = wordsFor(samples.width);
  const start = row * words;
  for (let w = 0; w < words; w++) samples.states[start + w] = 0;
  for (let i = 0, q = 0; i < units.length; i++, q += bits) {
    const word = start + (q >> 5);
    samples.states[word] |= units[i] << q;
    if ((q & 31) + bits > 32) samples.states[word + 1] |= units[i] >>> -q;
  }
}
