import type { Pairs, Qubo } from './qubo.js';

/** Every pair of any of the terms, as first·size + second, rising. */
function pairKeys(terms: readonly Qubo[], size: number): Float64Array {
  const all = new Float64Array(terms.reduce((sum, { quadratic }) => sum + quadratic.weights.length, 0));
  let count = 0;
  for (const { first, second } of terms.map(({ quadratic }) => quadratic)) {
    for (let k = 0; k < first.length; k++) all[count++] = first[k] * size + second[k];
  }
  all.sort();
  count = 0;
  for (let k = 0; k < all.length; k++) if (k === 0 || all[k] !== all[k - 1]) all[count++] = all[k];
  return all.subarray(0, count);
}

function withoutZeros(pairs: Pairs): Pairs {
  if (!pairs.weights.includes(0)) return pairs;
  const kept = (_: number, k: number): boolean => pairs.weights[k] !== 0;
  return { first: pairs.first.filter(kept), second: pairs.second.filter(kept), weights: pairs.weights.filter(kept) };
}

/** Σ factors[t]·terms[t], for a sweep over many factors: the terms are lined up once. They may differ in size. */
export function weightedSums(terms: readonly Qubo[]): (factors: ArrayLike<number>) => Qubo {
  const size = Math.max(...terms.map(({ linear }) => linear.length));
  const keys = pairKeys(terms, size);
  const first = new Int32Array(keys.length).map((_, k) => Math.floor(keys[k] / size));
  const second = first.map((i, k) => keys[k] - i * size);
  const places = terms.map(({ quadratic }) => {
    let place = 0;
    return quadratic.first.map((i, k) => {
      while (keys[place] < i * size + quadratic.second[k]) place++;
      return place;
    });
  });
  return (factors) => {
    const linear = new Float64Array(size);
    const weights = new Float64Array(keys.length);
    let offset = 0;
    terms.forEach((term, t) => {
      const [factor, place, own] = [factors[t], places[t], term.quadratic.weights];
      if (factor === 0) return;
      offset += factor * term.offset;
      for (let i = 0; i < term.linear.length; i++) linear[i] += factor * term.linear[i];
      for (let k = 0; k < own.length; k++) weights[place[k]] += factor * own[k];
    });
    return { offset, linear, quadratic: withoutZeros({ first, second, weights }) };
  };
}
