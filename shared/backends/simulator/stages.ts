import { type Move, maskOf, movedBy } from './moves.js';

/** Operations that mix amplitudes only across the qubits in the mask `local`, so they can run block by block. */
export interface Stage {
  readonly local: number;
  readonly operations: readonly Move[];
}

/** Every block includes the lowest qubits, so that it is made of whole cache lines. */
const CONTIGUOUS_QUBITS = 4;
/** A stage ends once it has had to pass over this many operations, which keeps long circuits quick to plan. */
const LOOK_AHEAD = 1024;

export function bitCount(mask: number): number {
  let count = 0;
  for (let rest = mask; rest; rest &= rest - 1) count++;
  return count;
}

/**
 * Groups operations so that the state passes through the cache once a stage instead of once a gate. An operation may
 * overtake those with which it shares no qubit. Controls and diagonal gates need no place among the local qubits.
 */
export function stagesOf(operations: readonly Move[], qubits: number, blockQubits: number): Stage[] {
  const all = 2 ** qubits - 1;
  if (qubits <= blockQubits) return [{ local: all, operations }];
  const stages: Stage[] = [];
  // The next operation is the last.
  const waiting = postponeOpeners(operations).reverse();
  while (waiting.length > 0) {
    let local = 2 ** CONTIGUOUS_QUBITS - 1;
    let blocked = 0;
    const taken: Move[] = [];
    const left: Move[] = [];
    while (waiting.length > 0 && left.length < LOOK_AHEAD) {
      const operation = waiting.pop() as Move;
      const moved = movedBy(operation);
      const touched = maskOf(operation.controls) | (1 << operation.target) | moved;
      const widened = local | moved;
      if (touched & blocked || bitCount(widened) > blockQubits) {
        blocked |= touched;
        left.push(operation);
      } else {
        local = widened;
        taken.push(operation);
      }
    }
    while (bitCount(local) < blockQubits) local |= local + 1;
    stages.push({ local, operations: taken });
    waiting.push(...left.reverse());
  }
  return stages;
}

/**
 * Moves each qubit's opening one-qubit gates to just before its first entangling gate. Stages then follow the
 * entangling gates, and the part of the state that is not yet zero stays small for longer.
 */
function postponeOpeners(operations: readonly Move[]): Move[] {
  const openers = new Map<number, Move[]>();
  const entangled = new Set<number>();
  const ordered: Move[] = [];
  for (const operation of operations) {
    const { controls, target, partner } = operation;
    const others = partner === undefined ? controls : [...controls, partner];
    if (others.length === 0 && !entangled.has(target)) {
      openers.set(target, [...(openers.get(target) ?? []), operation]);
      continue;
    }
    for (const q of [...others, target]) {
      if (entangled.has(q)) continue;
      ordered.push(...(openers.get(q) ?? []));
      openers.delete(q);
      entangled.add(q);
    }
    ordered.push(operation);
  }
  return [...ordered, ...[...openers.values()].flat()];
}
