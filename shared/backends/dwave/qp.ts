// SAPI's "qp" encoding of a QPU's problems and answers: base64 of little-endian numbers.
import * as z from 'zod';
import { malformed, parseReply } from '../vendor/replies.js';

export interface QpProblem {
  /** A field for each of the solver's qubits, in its order; NaN for one that is not used. */
  readonly lin: Float64Array;
  /** A coupling for each of the solver's couplers that joins two used qubits, in its order. */
  readonly quad: Float64Array;
}

export interface QpAnswer {
  /** The physical qubit of each column. */
  readonly qubits: readonly number[];
  /** How many reads gave each row. */
  readonly counts: readonly number[];
  readonly energies: readonly number[];
  readonly accessSeconds?: number;
  /** 1 for spin +1, and 0 for spin −1. */
  bit(row: number, column: number): number;
}

export const ANSWER = "D-Wave's answer";

export function encodeQp({ lin, quad }: QpProblem): { format: 'qp'; lin: string; quad: string } {
  const text = (values: Float64Array): string =>
    Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString('base64');
  return { format: 'qp', lin: text(lin), quad: text(quad) };
}

const bytes = (unit: number) =>
  z
    .base64()
    .transform((text) => Buffer.from(text, 'base64'))
    .refine(({ length }) => length > 0 && length % unit === 0, `expected a list of ${unit}-byte values`);
const integers = bytes(4).transform((data) => [...new Int32Array(new Uint8Array(data).buffer)]);

const answer = z.object({
  format: z.literal('qp'),
  active_variables: integers,
  num_occurrences: integers.nullish(),
  energies: bytes(8).transform((data) => [...new Float64Array(new Uint8Array(data).buffer)]),
  offset: z.number().nullish(),
  solutions: bytes(1),
  timing: z.object({ qpu_access_time: z.number().min(0).optional() }).nullish(),
});

export function decodeQp(reply: unknown): QpAnswer {
  const { active_variables, num_occurrences, energies, offset, solutions, timing } = parseReply(answer, reply, ANSWER);
  const stride = Math.ceil(active_variables.length / 8);
  const counts = num_occurrences ?? energies.map(() => 1);
  if (solutions.length !== energies.length * stride || counts.length !== energies.length) {
    throw malformed(ANSWER, 'its solutions, energies and counts differ in number');
  }
  if (counts.some((count) => count < 1)) throw malformed(ANSWER, 'a count is below 1');
  const microseconds = timing?.qpu_access_time;
  return {
    qubits: active_variables,
    counts,
    energies: energies.map((energy) => energy + (offset ?? 0)),
    ...(microseconds !== undefined && { accessSeconds: microseconds / 1e6 }),
    // The first column is a byte's highest bit.
    bit: (row, column) => (solutions[row * stride + (column >> 3)] >> (7 - (column & 7))) & 1,
  };
}
