import { quboSearch } from '../../algorithms/any-backend.js';
import type { QuboTask } from '../../backends/task.js';
import { InputError } from '../../errors.js';
import { pairsOf } from '../../qubo/qubo.js';
import { grouped, printable } from '../../text.js';
import type { PlanContext, Workload } from '../plan.js';
import { regionBits } from './flow-penalty.js';
import { loopsEffort } from './loops-encoding.js';
import { edgeName, edgeText } from './network.js';
import type { Outage } from './outage.js';
import { FIRST_BASES, LATER_BASES, treeTask } from './sampling.js';
import type { GridInput } from './schema.js';
import type { Settings } from './settings.js';
import { regionOf } from './tree-region.js';

/** Over all failures of a job, as their QUBOs are held together. */
const MAX_TREE_BITS = 200_000;

interface Demand {
  readonly largest: QuboTask;
  readonly qubos: number;
}

function treeDemand(outages: readonly Outage[], settings: Settings): Demand {
  let [total, most, largest] = [0, 0, outages[0]];
  for (const outage of outages) {
    const bits = regionBits(outage, regionOf(outage, settings.factory), settings.factory);
    if (bits > most) [most, largest] = [bits, outage];
    total += bits;
    if (total > MAX_TREE_BITS) {
      const name = printable(edgeText(edgeName(largest.grid.network, largest.edge)));
      throw new InputError(
        `encoding: tree is limited to ${grouped(MAX_TREE_BITS)} bits over all failures, and ${name} alone takes ${grouped(most)}; use the encoding loops`,
      );
    }
  }
  return { largest: treeTask(largest, settings), qubos: outages.length };
}

/** Which QUBOs are posed depends on the reads, so this is as if every plan failed and every QUBO were full. */
function loopsDemand(outages: readonly Outage[], { maxK, maxBits }: Settings): Demand {
  const { active } = outages[0].grid.network;
  const closed = active.reduce((sum, flag) => sum + flag, 0);
  const ties = active.length - closed;
  const stages = Math.min(Math.floor(maxK / 2), ties);
  const qubos = outages.reduce((sum, { lost, backfeeds }) => {
    const first = lost < 0 ? FIRST_BASES : Math.min(FIRST_BASES, backfeeds.length);
    return sum + 1 + (stages > 0 ? first + LATER_BASES * (stages - 1) : 0);
  }, 0);
  const bits = Math.max(1, Math.min(maxBits, stages > 0 ? ties * closed : ties));
  const qubo = { offset: 0, linear: new Float64Array(bits).fill(-1), quadratic: pairsOf(bits, () => 1) };
  return { largest: { kind: 'qubo', qubo, effort: loopsEffort(bits) }, qubos };
}

export function workloadOf(
  outages: readonly Outage[],
  settings: Settings,
  input: GridInput,
  context: PlanContext,
): Workload {
  const open = outages.filter((outage) => !outage.cutOff && outage.feeders.length > 0);
  if (settings.encoding === null || open.length === 0) return { qubits: 0, circuits: 0, shots: 0, price_usd: 0 };
  const { largest, qubos } = (settings.encoding === 'tree' ? treeDemand : loopsDemand)(open, settings);
  const { qubits, circuits, shots, price_usd } = quboSearch(largest, context, input.gate_settings).workload();
  return { qubits, circuits: qubos * circuits, shots: qubos * shots, price_usd: qubos * price_usd };
}
