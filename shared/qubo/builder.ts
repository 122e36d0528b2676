import type { Qubo } from './qubo.js';

/** Σ coefficient·x_variable. A variable may appear more than once. */
export type LinearTerms = readonly (readonly [variable: number, coefficient: number])[];

/**
 * Collects a sparse QUBO term by term. Terms on the same variables add up.
 *
 * @example new QuboBuilder(3).addSquare([[0, 1], [1, 1], [2, 1]], -1, 10).addLinear(2, -1).build()
 */
export class QuboBuilder {
  private offset = 0;
  private readonly linear: number[];
  /** By the lower variable of a pair, then by the higher. */
  private readonly rows: (Map<number, number> | undefined)[] = [];

  constructor(size = 0) {
    this.linear = new Array<number>(size).fill(0);
  }

  get size(): number {
    return this.linear.length;
  }

  /** The index of a new variable. */
  addVariable(): number {
    return this.linear.push(0) - 1;
  }

  addOffset(value: number): this {
    this.offset += value;
    return this;
  }

  addLinear(i: number, weight: number): this {
    this.linear[this.checked(i)] += weight;
    return this;
  }

  /** weight·x_i·x_j, in either order; x_i·x_i is x_i. */
  addPair(i: number, j: number, weight: number): this {
    if (this.checked(i) === this.checked(j)) return this.addLinear(i, weight);
    const [low, high] = i < j ? [i, j] : [j, i];
    const row = this.rows[low] ?? new Map<number, number>();
    this.rows[low] = row.set(high, (row.get(high) ?? 0) + weight);
    return this;
  }

  /** weight·(constant + Σ coefficient·x)². */
  addSquare(terms: LinearTerms, constant = 0, weight = 1): this {
    terms.forEach(([i, a], k) => {
      this.addLinear(i, weight * a * (a + 2 * constant));
      for (let l = k + 1; l < terms.length; l++) this.addPair(i, terms[l][0], 2 * weight * a * terms[l][1]);
    });
    return this.addOffset(weight * constant * constant);
  }

  /** weight times a whole QUBO over the first variables. */
  addQubo({ offset, linear, quadratic }: Qubo, weight = 1): this {
    for (const [i, value] of linear.entries()) this.addLinear(i, weight * value);
    for (const [k, value] of quadratic.weights.entries()) {
      this.addPair(quadratic.first[k], quadratic.second[k], weight * value);
    }
    return this.addOffset(weight * offset);
  }

  /** Pairs whose weights have cancelled are left out. */
  build(): Qubo {
    const first: number[] = [];
    const second: number[] = [];
    const weights: number[] = [];
    this.rows.forEach((row, i) => {
      for (const j of Int32Array.from(row?.keys() ?? []).sort()) {
        const weight = row?.get(j) ?? 0;
        if (weight === 0) continue;
        first.push(i);
        second.push(j);
        weights.push(weight);
      }
    });
    return {
      offset: this.offset,
      linear: Float64Array.from(this.linear),
      quadratic: {
        first: Int32Array.from(first),
        second: Int32Array.from(second),
        weights: Float64Array.from(weights),
      },
    };
  }

  private checked(i: number): number {
    if (Number.isInteger(i) && i >= 0 && i < this.size) return i;
    throw new RangeError(`The QUBO has variables 0 to ${this.size - 1}, and no variable ${i}.`);
  }
}
