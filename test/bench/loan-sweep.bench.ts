// Whole commands of multi-objective-portfolio, from start-up to the stored answer and report.
import { syntheticLoans } from '../../examples/synthetic-loans.js';
import { benchmarkRows } from '../support/benchmark-book.js';
import { documentedSweep, EMISSION } from '../support/loans.js';
import { askPeer } from '../support/python.js';
import { median, printTable, printTarget, timeRun } from './measure.js';

const documented = { portfolio: benchmarkRows(), ...documentedSweep() };
const automatic = { emission_constraints: [EMISSION], seed: 1 };

function measure(label: string, request: object, times = 1) {
  const runs = Array.from({ length: times }, () => timeRun('multi-objective-portfolio', request));
  const seconds = median(runs.map((run) => run.seconds));
  const [{ megabytes, answer }] = runs;
  const { hypervolume, continuous_hypervolume } = answer.metadata.quality;
  const share = `${((100 * hypervolume) / continuous_hypervolume).toFixed(1)}%`;
  return {
    seconds,
    row: [label, seconds.toFixed(2), megabytes.toFixed(0), String(answer.result.portfolios.length), share],
  };
}

const sweep = measure('documented sweep, 52 assets', documented, 3);
const original = askPeer('annealers', 'bench.tno_sweep_time', documented);
printTable([
  ['', 'seconds', 'MiB', 'portfolios', 'of the continuous front'],
  sweep.row,
  [
    `the original's run(), ${original.cpu.toFixed(1)} s of CPU`,
    original.seconds.toFixed(2),
    '',
    String(original.portfolios),
    '',
  ],
  measure('automatic, 52 assets', { portfolio: documented.portfolio, ...automatic }).row,
  measure('automatic, 520 synthetic assets', { portfolio: syntheticLoans(520, 1), ...automatic }).row,
]);
const ratio = original.seconds / sweep.seconds;
printTarget('the documented sweep 10 times faster than the original', `${ratio.toFixed(1)} times`, ratio >= 10);
