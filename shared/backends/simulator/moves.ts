import type { Entries, Matrix2 } from '../../circuits/gates.js';
import { isDiagonal, matrixOf, type Operation } from '../../circuits/operations.js';

/**
 * What a state vector does in one pass. With a `partner` it is an exchange: the matrix mixes the states in which
 * (target, partner) is (0, 1) and (1, 0), times the factor that the P gate `phase` gives to a 1.
 */
export interface Move extends Operation {
  readonly partner?: number;
  readonly phase?: Operation;
}

export function maskOf(qubits: readonly number[]): number {
  return qubits.reduce((mask, q) => mask | (1 << q), 0);
}

/** The qubits whose values a move changes. */
export function movedBy(move: Move): number {
  if (move.partner !== undefined) return (1 << move.target) | (1 << move.partner);
  return isDiagonal(move) ? 0 : 1 << move.target;
}

export function matrixOfMove(move: Move, parameters: ArrayLike<number>): Matrix2 {
  const matrix = matrixOf(move, parameters);
  if (!move.phase) return matrix;
  const factor = matrixOf(move.phase, parameters);
  const [cos, sin] = [factor.re[3], factor.im?.[3] ?? 0];
  const { re, im = [0, 0, 0, 0] } = matrix;
  const mixed = (a: number, b: number): Entries => [
    a * re[0] + b * im[0],
    a * re[1] + b * im[1],
    a * re[2] + b * im[2],
    a * re[3] + b * im[3],
  ];
  return { re: mixed(cos, -sin), im: mixed(sin, cos) };
}

const isCx = (operation: Operation | undefined): boolean => operation?.name === 'x' && operation.controls.length === 1;

/** CX(a → b); a gate on a under the control of b, and perhaps P on b; CX(a → b). */
function exchangeAt(operations: readonly Operation[], start: number, length: 3 | 4): Move | undefined {
  const [open, close] = [operations[start], operations[start + length - 1]];
  if (!isCx(open) || !isCx(close)) return undefined;
  const [a, b] = [open.controls[0], open.target];
  if (close.controls[0] !== a || close.target !== b) return undefined;
  const inside = operations.slice(start + 1, start + length - 1);
  const turn = inside.find(({ target, controls }) => target === a && controls.includes(b));
  if (!turn) return undefined;
  const controls = turn.controls.filter((q) => q !== b);
  const phase = inside.find(({ name, target, controls }) => name === 'p' && target === b && controls.length === 0);
  if (length === 4 && !(phase && controls.length === 0)) return undefined;
  return { name: turn.name, target: a, controls, angle: turn.angle, partner: b, phase };
}

/** Swaps, partial swaps and Givens rotations are written as three or four operations; each becomes one move. */
export function withExchanges(operations: readonly Operation[]): Move[] {
  const moves: Move[] = [];
  for (let k = 0; k < operations.length; ) {
    const exchange = exchangeAt(operations, k, 3) ?? exchangeAt(operations, k, 4);
    moves.push(exchange ?? operations[k]);
    k += !exchange ? 1 : exchange.phase ? 4 : 3;
  }
  return moves;
}
