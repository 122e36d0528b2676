import type { Qubo } from '../qubo/qubo.js';

/** The most variables that one connected part may have: 2³⁰ states take a few seconds. */
export const MAX_ENUMERATED = 30;
/** The states of this many variables are priced together, from one table. */
const BLOCK_BITS = 12;

/** The sets of variables that couplings join, each in rising order. They can be minimised one by one. */
export function connectedParts({ linear, quadratic: { first, second, weights } }: Qubo): number[][] {
  const parent = Int32Array.from(linear.keys());
  const root = (start: number): number => {
    let i = start;
    while (parent[i] !== i) {
      parent[i] = parent[parent[i]];
      i = parent[i];
    }
    return i;
  };
  for (let k = 0; k < weights.length; k++) if (weights[k] !== 0) parent[root(first[k])] = root(second[k]);
  const parts = new Map<number, number[]>();
  for (const i of linear.keys()) {
    const part = parts.get(root(i)) ?? [];
    parts.set(root(i), part);
    part.push(i);
  }
  return [...parts.values()];
}

export function enumerationSeconds(parts: readonly number[][]): number {
  return parts.reduce((sum, { length }) => sum + 1e-6 + 3e-9 * 2 ** length, 0);
}

/** Σ row[j] over the set bits j of `state`. */
function sumOver(row: Float64Array, state: number): number {
  let sum = 0;
  for (let rest = state; rest; rest &= rest - 1) sum += row[31 - Math.clz32(rest & -rest)];
  return sum;
}

/** The lowest state of an upper-triangular matrix. Each energy is a short sum of its own, so no error piles up. */
function lowestState(rows: readonly Float64Array[]): number {
  const low = Math.min(BLOCK_BITS, rows.length);
  const energyOf = (state: number): number =>
    rows.reduce((sum, row, i) => ((state >> i) & 1 ? sum + sumOver(row, state) : sum), 0);
  const own = new Float64Array(1 << low);
  for (let state = 1; state < own.length; state++) {
    own[state] = own[state & (state - 1)] + sumOver(rows[31 - Math.clz32(state & -state)], state);
  }
  // Within a block, the energy of the high variables and their pull on the low ones.
  const rest = new Float64Array(1 << low);
  let best = 0;
  let lowest = 0;
  for (let high = 0; high < 2 ** rows.length; high += own.length) {
    rest[0] = energyOf(high);
    if (rest[0] < lowest) [best, lowest] = [high, rest[0]];
    for (let i = 0; i < low; i++) {
      const pull = sumOver(rows[i], high);
      for (let half = 1 << i, state = half; state < 2 * half; state++) {
        rest[state] = rest[state - half] + pull;
        if (rest[state] + own[state] >= lowest) continue;
        best = high + state;
        lowest = rest[state] + own[state];
      }
    }
  }
  return best;
}

/** The bits of a ground state, by trying every state of each of the QUBO's `connectedParts`. */
export function enumerate(
  { linear, quadratic: { first, second, weights } }: Qubo,
  parts: readonly number[][],
): number[] {
  const place = new Int32Array(linear.length);
  const rows: Float64Array[] = new Array(linear.length);
  for (const part of parts) {
    for (const [k, i] of part.entries()) {
      place[i] = k;
      rows[i] = new Float64Array(part.length);
      rows[i][k] = linear[i];
    }
  }
  for (let k = 0; k < weights.length; k++) if (weights[k] !== 0) rows[first[k]][place[second[k]]] = weights[k];
  const bits = new Array<number>(linear.length);
  for (const part of parts) {
    const state = lowestState(part.map((i) => rows[i]));
    for (const [k, i] of part.entries()) bits[i] = (state >> k) & 1;
  }
  return bits;
}
