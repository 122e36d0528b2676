import { isDiagonal, type Operation } from '../../circuits/operations.js';

/** Operations that mix amplitudes only across the qubits in the mask `local`, so they can run block by block. */
export interface Stage {
  readonly local: number;
  readonly operations: readonly Operation[];
}

/** Every block includes the lowest qubits, so that it is made of whole cache lines. */
const CONTIGUOUS_QUBITS = 4;

export function maskOf(qubits: readonly number[]): number {
  return qubits.reduce((mask, q) => mask | (1 << q), 0);
}

export function bitCount(mask: number): number {
  let count = 0;
  for (let rest = mask; rest; rest &= rest - 1) count++;
  return count;
}

/**
 * Groups operations so that the state passes through the cache once a stage instead of once a gate. An operation may
 * overtake those with which it shares no qubit. Controls and diagonal gates need no place among the local qubits.
 */
export function stagesOf(operations: readonly Operation[], qubits: number, blockQubits: number): Stage[] {
  const all = 2 ** qubits - 1;
  if (qubits <= blockQubits) return [{ local: all, operations }];
  const stages: Stage[] = [];
  let waiting = postponeOpeners(operations);
  while (waiting.length > 0) {
    let local = 2 ** CONTIGUOUS_QUBITS - 1;
    let blocked = 0;
    const taken: Operation[] = [];
    const left: Operation[] = [];
    for (const operation of waiting) {
      const touched = maskOf(operation.controls) | (1 << operation.target);
      const widened = isDiagonal(operation) ? local : local | (1 << operation.target);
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
    waiting = left;
  }
  return stages;
}

/**
 * Moves each qubit's opening one-qubit gates to just before its first entangling gate. Stages then follow the
 * entangling gates, and the part of the state that is not yet zero stays small for longer.
 */
function postponeOpeners(operations: readonly Operation[]): Operation[] {
  const openers = new Map<number, Operation[]>();
  const entangled = new Set<number>();
  const ordered: Operation[] = [];
  for (const operation of operations) {
    const { controls, target } = operation;
    if (controls.length === 0 && !entangled.has(target)) {
      openers.set(target, [...(openers.get(target) ?? []), operation]);
      continue;
    }
    for (const q of [...controls, target]) {
      ordered.push(...(openers.get(q) ?? []));
      openers.delete(q);
      entangled.add(q);
    }
    ordered.push(operation);
  }
  return [...ordered, ...[...openers.values()].flat()];
}
