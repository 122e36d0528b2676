// The worked examples of D-Wave's REST guide.
import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bqmFile } from '../../shared/backends/dwave/bqm.js';
import { uploadModel } from '../../shared/backends/dwave/problems.js';
import { decodeQp, encodeQp } from '../../shared/backends/dwave/qp.js';
import { Sapi } from '../../shared/backends/dwave/sapi.js';
import { pairsOf } from '../../shared/qubo/qubo.js';
import { referenceData } from '../support/paths.js';
import { environmentOf } from '../support/placements.js';
import { startDwave } from '../support/stand-ins/dwave.js';

const { qp, bqm } = JSON.parse(readFileSync(referenceData('services/dwave/vectors.json'), 'utf8'));
const published = Buffer.from(bqm.file_base64, 'base64');

describe("D-Wave's worked examples", () => {
  it('have our qp encoding, and decode to the published samples', () => {
    expect(encodeQp({ lin: new Float64Array(), quad: Float64Array.of(qp.problem.J[0][2]) }).quad).toBe(qp.problem.quad);
    const { qubits, counts, energies, bit } = decodeQp(qp.answer);
    const samples = counts.map((_, row) => qubits.map((_, column) => 2 * bit(row, column) - 1));
    expect({ active_variables: qubits, num_occurrences: counts, energies, samples }).toEqual(qp.decoded);
  });

  it('have our BQM file, but for their labels', () => {
    const ours = bqmFile({ offset: 0, linear: new Float64Array(2), quadratic: pairsOf(2, () => -1) });
    const unlabelled = published.toString('latin1').split('VARS')[0].replace('true', 'false').replace('\n ', '\n');
    expect(ours.toString('latin1')).toBe(unlabelled);
  });

  it('have our checksums of an upload', async () => {
    const service = await startDwave();
    onTestFinished(service.close);
    const sent: unknown[] = [];
    service.wire.tamper = (reply, { headers, body }) => {
      sent.push(headers['content-md5'] ?? JSON.parse(body.toString()));
      return reply;
    };
    await uploadModel(await Sapi.open(environmentOf(service.env)), published);
    expect(sent).toEqual([{ size: bqm.size }, bqm.content_md5, { checksum: bqm.combine_checksum }]);
  });
});
