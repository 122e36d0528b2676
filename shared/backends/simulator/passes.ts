import type { Matrix2 } from '../../circuits/gates.js';
import type { Kernels, Pointer } from '../../kernels/kernels.js';
import { type Move, maskOf, movedBy } from './moves.js';

/** A 2 × 2 matrix applied inside one block. Offsets and `free` are in bytes, as the kernels take them. */
export interface Pass {
  readonly matrix: Matrix2;
  readonly kernel: 'exchange' | 'mixReal' | 'mixScalars' | 'mixComplex' | 'phase';
  /** The qubits that it changes, and whether it only moves a 1 between them. */
  readonly moved: number;
  readonly conserving: boolean;
  readonly zero: number;
  readonly one: number;
  readonly free: number;
  /** It applies to the blocks whose other qubits read `outerValue` under `outerMask`. */
  readonly outerMask: number;
  readonly outerValue: number;
}

/** The bits of `mask` that lie under `local`, packed together. */
export function packed(mask: number, local: number): number {
  let result = 0;
  for (let rest = local, place = 1; rest; rest &= rest - 1, place *= 2) if (mask & rest & -rest) result |= place;
  return result;
}

/** `active` masks the qubits that may be 1 by now; amplitudes with any other bit set are zero and are skipped. */
export function passesOf(operation: Move, matrix: Matrix2, local: number, active: number, complex: boolean): Pass[] {
  const shift = complex ? 4 : 3;
  const controls = maskOf(operation.controls);
  const target = 1 << operation.target;
  const bytes = (mask: number): number => packed(mask, local) << shift;
  const moved = movedBy(operation);
  const fixed = controls | target | moved;
  const scalar = !complex && (fixed & 1) === 1;
  const free = bytes(active & ~fixed) & (scalar ? -1 : ~15);
  if (moved === 0) {
    return [0, 1].flatMap((bit): Pass[] => {
      const re = matrix.re[3 * bit];
      const im = matrix.im?.[3 * bit] ?? 0;
      if (re === 1 && im === 0) return [];
      const value = controls | (bit * target);
      return [
        {
          matrix: { re: [re, 0, 0, re], im: [im, 0, 0, im] },
          kernel: scalar ? 'mixScalars' : 'phase',
          moved,
          conserving: true,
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
  const [zero, one] = [bytes(fixed ^ target), bytes(controls | target)];
  return [
    { matrix, kernel, moved, conserving: moved !== target, zero, one, free, outerMask: outer, outerValue: outer },
  ];
}

export function runPass(kernels: Kernels, block: Pointer, { matrix: { re, im }, kernel, zero, one, free }: Pass): void {
  if (kernel === 'exchange') kernels.exchange(block + zero, block + one, free);
  else if (kernel === 'phase') kernels.phase(block + zero, free, re[0], im?.[0] ?? 0);
  else if (kernel === 'mixComplex') kernels.mixComplex(block + zero, block + one, free, ...re, ...(im ?? re));
  else kernels[kernel](block + zero, block + one, free, re[0], re[1], re[2], re[3]);
}
