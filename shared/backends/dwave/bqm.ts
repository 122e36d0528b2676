// The hybrid solver's formats: dimod's BQM file 2.0 going out, and its serialised sample set coming back.
import * as z from 'zod';
import type { Qubo } from '../../qubo/qubo.js';
import { aggregate, type SampleSet, wordsFor } from '../../qubo/sample-set.js';
import { malformed, parseReply } from '../vendor/replies.js';
import { ANSWER } from './qp.js';

const MAGIC = 'DIMODBQM\x02\x00';
/** An int32 and a float64, unaligned. */
const ENTRY_BYTES = 12;

/** The variables have no labels, so they come back as 0 … n − 1. */
export function bqmFile({ offset, linear, quadratic: { first, second, weights } }: Qubo): Buffer {
  const size = linear.length;
  const json = `{"dtype": "float64", "itype": "int32", "ntype": "int32", "shape": [${size}, ${weights.length}], "type": "BinaryQuadraticModel", "variables": false, "vartype": "BINARY"}\n`;
  const jsonAt = MAGIC.length + 4;
  const offsetAt = 64 * Math.ceil((jsonAt + json.length) / 64);
  const linearAt = offsetAt + 8;
  const neighboursAt = linearAt + ENTRY_BYTES * size;
  const file = Buffer.alloc(neighboursAt + 2 * ENTRY_BYTES * weights.length);
  const put = (at: number, index: number, bias: number): void => {
    file.writeDoubleLE(bias, file.writeInt32LE(index, at));
  };
  file.write(MAGIC, 'latin1');
  file.writeUInt32LE(offsetAt - jsonAt, MAGIC.length);
  file.write(json.padEnd(offsetAt - jsonAt), jsonAt, 'latin1');
  file.writeDoubleLE(offset, offsetAt);

  // next[i] starts as the sum of the degrees before variable i.
  const next = new Int32Array(size + 1);
  for (const ends of [first, second]) for (const i of ends) next[i + 1]++;
  for (let i = 0; i < size; i++) {
    next[i + 1] += next[i];
    put(linearAt + ENTRY_BYTES * i, next[i], linear[i]);
  }
  // The pairs are sorted, so each variable's neighbours come out ascending.
  weights.forEach((weight, k) => {
    put(neighboursAt + ENTRY_BYTES * next[first[k]]++, second[k], weight);
    put(neighboursAt + ENTRY_BYTES * next[second[k]]++, first[k], weight);
  });
  return file;
}

const microseconds = z.number().min(0).optional();
const answer = z.object({
  format: z.literal('bq'),
  data: z.object({
    variable_labels: z.array(z.int().min(0)),
    variable_type: z.enum(['BINARY', 'SPIN']),
    sample_packed: z.boolean().default(true),
    sample_data: z.object({ data: z.array(z.array(z.int().min(-1).max(0xffffffff))).min(1) }),
    vectors: z.object({ num_occurrences: z.object({ data: z.array(z.int32().min(1)) }) }),
    info: z.object({ charge_time: microseconds, qpu_access_time: microseconds }).default({}),
  }),
});

export interface BqAnswer {
  readonly samples: SampleSet;
  readonly chargeSeconds?: number;
  readonly accessSeconds?: number;
}

export function decodeBq(reply: unknown, width: number): BqAnswer {
  const { data } = parseReply(answer, reply, ANSWER);
  const { variable_labels: labels, sample_packed: packed, info } = data;
  const [rows, counts] = [data.sample_data.data, data.vectors.num_occurrences.data];
  if (labels.length !== width || new Set(labels).size !== width || labels.some((label) => label >= width)) {
    throw malformed(ANSWER, `variable_labels does not list the ${width} variables`);
  }
  if (counts.length !== rows.length) throw malformed(ANSWER, 'its samples and counts differ in number');
  const words = wordsFor(width);
  const low = data.variable_type === 'SPIN' ? -1 : 0;
  const states = new Int32Array(rows.length * words);
  rows.forEach((values, row) => {
    const sound = packed
      ? values.length === words && values.every((word) => word >= 0)
      : values.length === width && values.every((value) => value === 1 || value === low);
    if (!sound) throw malformed(ANSWER, `sample ${row} is not ${width} bits`);
    labels.forEach((variable, column) => {
      // The first column is a word's lowest bit, unlike in qp.
      const bit = packed ? (values[column >> 5] >>> column) & 1 : Number(values[column] === 1);
      states[row * words + (variable >> 5)] |= bit << variable;
    });
  });
  return {
    samples: aggregate([{ width, states, counts: Int32Array.from(counts) }]),
    ...(info.charge_time !== undefined && { chargeSeconds: info.charge_time / 1e6 }),
    ...(info.qpu_access_time !== undefined && { accessSeconds: info.qpu_access_time / 1e6 }),
  };
}
