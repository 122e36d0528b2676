import type { Arena } from '../../kernels/arena.js';
import type { Pointer } from '../../kernels/kernels.js';

/** Row-major, with the imaginary parts in a plane of their own. `im` is 0 for a real matrix. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly re: Pointer;
  readonly im: Pointer;
  /** log₂ of the doubles reserved for each plane. */
  readonly sizeClass: number;
}

/** A row whose remainder is this small, beside the whole matrix, is rounding error and adds no dimension. */
const ROUNDING = 1e-13;

/** Real or complex matrices in an arena. Freed blocks are reused, so memory does not grow with a circuit's length. */
export class Matrices {
  private readonly freed: Pointer[][] = Array.from({ length: 32 }, () => []);

  constructor(
    readonly arena: Arena,
    readonly complex: boolean,
  ) {}

  zeros(rows: number, columns: number): Matrix {
    const sizeClass = 32 - Math.clz32((rows * columns - 1) | 1);
    const re = this.freed[sizeClass].pop() ?? this.arena.allocate((this.complex ? 2 : 1) << sizeClass);
    const im = this.complex ? re + (8 << sizeClass) : 0;
    this.arena.kernels.clear(re, rows * columns);
    if (im) this.arena.kernels.clear(im, rows * columns);
    return { rows, columns, re, im, sizeClass };
  }

  free(...matrices: Matrix[]): void {
    for (const { sizeClass, re } of matrices) this.freed[sizeClass].push(re);
  }

  /** A·B, or A times the complex conjugate of B. */
  product(a: Matrix, b: Matrix, conjugate = false): Matrix {
    const { kernels } = this.arena;
    const c = this.zeros(a.rows, b.columns);
    const multiply = (out: Pointer, x: Pointer, y: Pointer): void =>
      kernels.multiply(out, x, a.columns, 1, y, b.columns, a.rows, b.columns, a.columns);
    multiply(c.re, a.re, b.re);
    if (!this.complex) return c;
    const part = this.zeros(c.rows, c.columns);
    const sign = conjugate ? -1 : 1;
    multiply(c.im, a.im, b.re);
    multiply(part.re, a.im, b.im);
    multiply(part.im, a.re, b.im);
    kernels.combine(c.re, 1, c.re, -sign, part.re, c.rows * c.columns);
    kernels.combine(c.im, 1, c.im, sign, part.im, c.rows * c.columns);
    this.free(part);
    return c;
  }

  transposed(a: Matrix): Matrix {
    const result = this.zeros(a.columns, a.rows);
    this.arena.kernels.transpose(result.re, a.re, a.rows, a.columns);
    if (this.complex) this.arena.kernels.transpose(result.im, a.im, a.rows, a.columns);
    return result;
  }

  /** A = factor · basis, where the basis has orthonormal rows, as few as the rank: Gram-Schmidt with pivoting. */
  factorRows(a: Matrix): { factor: Matrix; basis: Matrix } {
    const rest = this.zeros(a.rows, a.columns);
    const room = this.zeros(Math.min(a.rows, a.columns), a.columns);
    const open = Array.from({ length: a.rows }, (_, row) => row);
    for (const row of open) this.copyRow(rest, row, a, row, 1);
    const floor = ROUNDING ** 2 * open.reduce((sum, row) => sum + this.squaredNorm(rest, row), 0);
    let rank = 0;
    for (; rank < room.rows; rank++) {
      const norms = open.map((row) => this.squaredNorm(rest, row));
      const largest = Math.max(...norms);
      if (largest <= floor) break;
      const [pivot] = open.splice(norms.indexOf(largest), 1);
      // A second pass restores the orthogonality that cancellation took from a small remainder.
      for (let k = 0; k < rank; k++) this.removeComponent(rest, pivot, room, k);
      this.copyRow(room, rank, rest, pivot, 1 / Math.sqrt(this.squaredNorm(rest, pivot)));
      for (const row of open) this.removeComponent(rest, row, room, rank);
    }
    const basis = { ...room, rows: rank };
    const columns = this.transposed(basis);
    const factor = this.product(a, columns, true);
    this.free(rest, columns);
    return { factor, basis };
  }

  private copyRow(to: Matrix, toRow: number, from: Matrix, fromRow: number, scale: number): void {
    const { combine } = this.arena.kernels;
    const [out, at] = [8 * toRow * to.columns, 8 * fromRow * to.columns];
    combine(to.re + out, scale, from.re + at, 0, from.re + at, to.columns);
    if (this.complex) combine(to.im + out, scale, from.im + at, 0, from.im + at, to.columns);
  }

  private squaredNorm({ re, im, columns }: Matrix, row: number): number {
    const { dot } = this.arena.kernels;
    const at = 8 * row * columns;
    return dot(re + at, re + at, columns) + (im ? dot(im + at, im + at, columns) : 0);
  }

  /** v −= ⟨q|v⟩·q, for row v of `a` and the unit row q of `basis`. */
  private removeComponent(a: Matrix, row: number, basis: Matrix, basisRow: number): void {
    const { dot, combine } = this.arena.kernels;
    const n = a.columns;
    const vRe = a.re + 8 * row * n;
    const qRe = basis.re + 8 * basisRow * n;
    if (!this.complex) {
      combine(vRe, 1, vRe, -dot(qRe, vRe, n), qRe, n);
      return;
    }
    const vIm = a.im + 8 * row * n;
    const qIm = basis.im + 8 * basisRow * n;
    const re = dot(qRe, vRe, n) + dot(qIm, vIm, n);
    const im = dot(qRe, vIm, n) - dot(qIm, vRe, n);
    combine(vRe, 1, vRe, -re, qRe, n);
    combine(vRe, 1, vRe, im, qIm, n);
    combine(vIm, 1, vIm, -re, qIm, n);
    combine(vIm, 1, vIm, -im, qRe, n);
  }
}
