import { beforeAll, expect, it } from 'vitest';
import { syntheticGrid } from '../../examples/synthetic-grid.js';
import type { Contingency } from '../../shared/problems/n-minus-1/answer.js';
import {
  baranWu,
  closedUnder,
  documentedCase,
  edgeIndex,
  outagesOf,
  referenceNetwork,
  screen,
} from '../support/grids.js';
import { askPeer, peerPython } from '../support/python.js';

function withParallelCables() {
  const network = syntheticGrid(3, 4, 3, 2, 1.6);
  network.edges.push({ ...network.edges[0], Z: [0.5, 0.4], I_max: 120 });
  return network;
}

function largeGridFailures() {
  const network = referenceNetwork('medium_dataset.gml.gz');
  const failures = outagesOf({ network, failing_edge: 'all' }).filter(({ cutOff }) => !cutOff);
  const edges = failures.filter((_, k) => k % 400 === 7).map(({ edge }) => network.edges[edge]);
  return edges.map(({ from, to }) => ({ network, failing_edge: [from, to], max_k: 3, max_solutions: 2 }));
}

const GRIDS: Record<string, () => any[]> = {
  'the documented case': () => [documentedCase()],
  'the 33-bus feeder': () => [{ network: baranWu(), failing_edge: 'all', max_plans: 100 }],
  'two supplies, generation and parallel cables': () => [{ network: withParallelCables(), failing_edge: 'all' }],
  'the 2,380-node grid, which breaks its limits while intact': largeGridFailures,
};

function trialsOf(requests: any[]) {
  const { network } = requests[0];
  const loads = network.nodes[0].P_high ? ['P_low', 'P_high'] : ['P_low'];
  const contingencies: Contingency[] = requests.flatMap((request) => screen(request).result.contingencies);
  const plans = contingencies.flatMap(({ failing_edge, solutions, rejected }) =>
    [...solutions, ...rejected.slice(0, 1)].map((plan) => ({ failing_edge, plan: plan as any })),
  );
  const states = [
    network.edges.map(({ active }: any) => active),
    ...plans.map(({ failing_edge, plan }) => closedUnder(network, failing_edge, plan)),
  ];
  return { network, loads, plans, cases: states.flatMap((closed) => loads.map((load) => ({ closed, load }))) };
}

const trials = new Map<string, ReturnType<typeof trialsOf> & { flows: any[] }>();
beforeAll(() => {
  peerPython('pandapower');
  const all = Object.values(GRIDS).map((requests) => trialsOf(requests()));
  const flows = askPeer(
    'pandapower',
    'peers.pandapower_flows',
    all.map(({ network, cases }) => ({ network, cases })),
  );
  for (const [k, name] of Object.keys(GRIDS).entries()) trials.set(name, { ...all[k], flows: flows[k] });
});

/** By pandapower's figures alone: nothing is past both its limit and its intact value. */
function passes({ nodes, edges }: any, flow: any, intact: any): boolean {
  const voltageHolds = ({ U_ref, U_min, U_max }: any, n: number) =>
    flow.pu[n] > Math.min(U_min / U_ref, intact.pu[n]) - 1e-7 &&
    flow.pu[n] < Math.max(U_max / U_ref, intact.pu[n]) + 1e-7;
  const currentHolds = ({ I_max }: any, e: number) => flow.amps[e] < Math.max(Number(I_max), intact.amps[e]) + 1e-3;
  return flow !== null && nodes.every(voltageHolds) && edges.every(currentHolds);
}

it.each(Object.keys(GRIDS))('pandapower confirms the verdict and figures of every listed plan: %s', (name) => {
  const { network, loads, plans, flows } = trials.get(name)!;
  expect(plans.filter(({ plan }) => plan.load_cases).length).toBeGreaterThan(0);
  expect(plans.filter(({ plan }) => plan.worst).length).toBeGreaterThan(0);
  for (const [k, { failing_edge, plan }] of plans.entries()) {
    const own = loads.map((_, c) => flows[(k + 1) * loads.length + c]);
    const label = JSON.stringify([failing_edge, plan.turned_on, plan.turned_off]);
    expect(
      own.every((flow, c) => passes(network, flow, flows[c])),
      label,
    ).toBe(!plan.worst);
    for (const [c, load] of plan.worst ? [] : loads.entries()) {
      const [ours, { pu, amps, losses }] = [plan.load_cases[load], own[c]];
      const loadings = amps.map((current: number, e: number) => current && current / Number(network.edges[e].I_max));
      expect(Math.abs(ours.min_voltage_pu - Math.min(...pu)), label).toBeLessThan(1e-6);
      expect(Math.abs(ours.max_voltage_pu - Math.max(...pu)), label).toBeLessThan(1e-6);
      expect(ours.max_loading, label).toBeCloseTo(Math.max(...loadings), 4);
      expect(ours.losses / losses, label).toBeCloseTo(1, 4);
    }
  }
});

it.each(Object.keys(GRIDS))("pandapower confirms every node's voltage to 1e-6 pu: %s", (name) => {
  const { network, plans, flows, loads } = trials.get(name)!;
  const outages = new Map(outagesOf({ network, failing_edge: 'all' }).map((outage) => [outage.edge, outage]));
  for (const [k, { failing_edge, plan }] of plans.entries()) {
    if (plan.worst) continue;
    const outage = outages.get(edgeIndex(network, failing_edge))!;
    const { flow, topology, baselines } = outage.grid;
    const links = (names: any[]) => names.map((edge) => topology.linkOf[edgeIndex(network, edge)]);
    expect(outage.trace({ on: links(plan.turned_on), off: links(plan.turned_off) }, [...topology.feeders.keys()])).toBe(
      true,
    );
    for (const [c, { load }] of baselines.entries()) {
      expect(flow.solve(load, outage.conductors)).toBe(true);
      const { pu } = flows[(k + 1) * loads.length + c];
      const errors = network.nodes.map(({ U_ref }: any, n: number) => Math.abs(flow.volts(n) / U_ref - pu[n]));
      expect(Math.max(...errors)).toBeLessThan(1e-6);
    }
  }
});
