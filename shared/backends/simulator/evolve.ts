import type { Matrix2 } from '../../circuits/gates.js';
import { isDiagonal, matrixOf, type Operation } from '../../circuits/operations.js';
import type { Arena } from '../../kernels/arena.js';
import type { Kernels, Pointer } from '../../kernels/kernels.js';
import { bitCount, maskOf, type Stage } from './stages.js';

/** 2^qubits amplitudes in an arena: doubles, or (re, im) pairs. */
export interface Vector {
  readonly at: Pointer;
  readonly qubits: number;
  readonly complex: boolean;
}

/** A 2 × 2 matrix applied inside one block. Offsets and `free` are in bytes, as the kernels take them. */
interface Pass {
  readonly matrix: Matrix2;
  readonly kernel: 'exchange' | 'mixReal' | 'mixScalars' | 'mixComplex' | 'phase';
  readonly zero: number;
  readonly one: number;
  readonly free: number;
  /** It applies to the blocks whose other qubits read `outerValue` under `outerMask`. */
  readonly outerMask: number;
  readonly outerValue: number;
}

/** The bits of `mask` that lie under `local`, packed together. */
function packed(mask: number, local: number): number {
  let result = 0;
  for (let rest = local, place = 1; rest; rest &= rest - 1, place *= 2) if (mask & rest & -rest) result |= place;
  return result;
}

/** `active` masks the qubits that may be 1 by now; amplitudes with any other bit set are zero and are skipped. */
function passesOf(operation: Operation, matrix: Matrix2, local: number, active: number, complex: boolean): Pass[] {
  const shift = complex ? 4 : 3;
  const controls = maskOf(operation.controls);
  const target = 1 << operation.target;
  const bytes = (mask: number): number => packed(mask, local) << shift;
  const fixed = controls | target;
  const scalar = !complex && (fixed & 1) === 1;
  const free = bytes(active & ~fixed) & (scalar ? -1 : ~15);
  if (isDiagonal(operation)) {
    return [0, 1].flatMap((bit): Pass[] => {
      const re = matrix.re[3 * bit];
      const im = matrix.im?.[3 * bit] ?? 0;
      if (re === 1 && im === 0) return [];
      const value = controls | (bit * target);
      return [
        {
          matrix: { re: [re, 0, 0, re], im: [im, 0, 0, im] },
          kernel: scalar ? 'mixScalars' : 'phase',
          zero: bytes(value),
          one: bytes(value),
          free,
          outerMask: fixed & ~local,
          outerValue: value & ~local,
        },
      ];
    });
  }
  const mix = matrix.im ? 'mixComplex' : operation.name === 'x' ? 'exchange' : 'mixReal';
  const outer = controls & ~local;
  const kernel = scalar ? 'mixScalars' : mix;
  return [{ matrix, kernel, zero: bytes(controls), one: bytes(fixed), free, outerMask: outer, outerValue: outer }];
}

function runPass(kernels: Kernels, block: Pointer, { matrix: { re, im }, kernel, zero, one, free }: Pass): void {
  if (kernel === 'exchange') kernels.exchange(block + zero, block + one, free);
  else if (kernel === 'phase') kernels.phase(block + zero, free, re[0], im?.[0] ?? 0);
  else if (kernel === 'mixComplex') kernels.mixComplex(block + zero, block + one, free, ...re, ...(im ?? re));
  else kernels[kernel](block + zero, block + one, free, re[0], re[1], re[2], re[3]);
}

/** Applies the stages to `vector` in place. `active` masks the qubits that are not known to be 0 at the start. */
export function evolve(
  arena: Arena,
  vector: Vector,
  stages: readonly Stage[],
  parameters: ArrayLike<number>,
  active: number,
): void {
  const { kernels } = arena;
  const shift = vector.complex ? 4 : 3;
  let reached = active;
  for (const { local, operations } of stages) {
    const passes = operations.flatMap((operation) => {
      if (!isDiagonal(operation)) reached |= 1 << operation.target;
      return passesOf(operation, matrixOf(operation, parameters), local, reached, vector.complex);
    });
    const outer = reached & ~local;
    const contiguous = (local & (local + 1)) === 0;
    const spread = (local << shift) & ~15;
    arena.scoped(() => {
      // Amplitudes a power of two apart compete for the same cache sets, so a scattered block is packed first.
      const scratch = contiguous ? 0 : arena.allocate(2 ** (bitCount(local) + shift - 3));
      let index = 0;
      do {
        const home = vector.at + (index << shift);
        if (!contiguous) kernels.gather(scratch, home, spread);
        for (const pass of passes) {
          if ((index & pass.outerMask) === pass.outerValue) runPass(kernels, contiguous ? home : scratch, pass);
        }
        if (!contiguous) kernels.scatter(scratch, home, spread);
        index = (index - outer) & outer;
      } while (index);
    });
  }
}
