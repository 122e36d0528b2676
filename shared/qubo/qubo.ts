/** Weighted pairs of variables: term k joins first[k] < second[k]. Sorted by first, then second; no pair twice. */
export interface Pairs {
  readonly first: Int32Array;
  readonly second: Int32Array;
  readonly weights: Float64Array;
}

/** E(x) = offset + Σ linear[i]·x_i + Σ weight·x_i·x_j over bits x. */
export interface Qubo {
  readonly offset: number;
  readonly linear: Float64Array;
  readonly quadratic: Pairs;
}

/** The pairs i < j < size whose weight is not zero. */
export function pairsOf(size: number, weightOf: (i: number, j: number) => number): Pairs {
  const first: number[] = [];
  const second: number[] = [];
  const weights: number[] = [];
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      const weight = weightOf(i, j);
      if (weight === 0) continue;
      first.push(i);
      second.push(j);
      weights.push(weight);
    }
  }
  return { first: Int32Array.from(first), second: Int32Array.from(second), weights: Float64Array.from(weights) };
}

/** The upper-triangular Q with xᵀQx = E(x) − offset. */
export function upperTriangular({ linear, quadratic }: Qubo): number[][] {
  const matrix = Array.from(linear, (value, i) => {
    const row = new Array<number>(linear.length).fill(0);
    row[i] = value;
    return row;
  });
  quadratic.weights.forEach((weight, k) => {
    matrix[quadratic.first[k]][quadratic.second[k]] = weight;
  });
  return matrix;
}
