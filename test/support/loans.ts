export const EMISSION = { name: 'emission', emission_now: 'emis_intens_now', emission_future: 'emis_intens_future' };

const loan = (asset: string, now: number, lower: number, intensity: number) => ({
  asset,
  outstanding_now: now,
  min_outstanding_future: lower,
  max_outstanding_future: lower + 9,
  income_now: 1,
  regcap_now: 1,
  emis_intens_now: intensity,
  emis_intens_future: 0.76 * intensity,
});

/** The two assets whose matrices the original publishes. */
export const TWO_LOANS = [loan('A', 1, 10, 100), loan('B', 2, 30, 200)];

/** The sweep of the original's manual: 625 QUBOs. */
export function documentedSweep(withEmission = true) {
  const weights = { logspace: [-16, 1, 25], endpoint: false };
  return {
    minimize_hhi: { weights },
    maximize_roc: { formulation: 1, weights_roc: weights },
    emission_constraints: withEmission ? [{ ...EMISSION, weights: [1] }] : [],
    solver_config: {
      name: 'simulated_annealing_solver',
      options: { num_reads: 20, num_sweeps: 200, random_state: 42 },
    },
  };
}

/** The measures of amounts x, straight from their definitions. */
export function plainMeasures(rows: any[], x: number[]) {
  const of = (amounts: number[], intensity: string) => {
    const sum = (term: (row: any, amount: number) => number) =>
      rows.reduce((all, row, i) => all + term(row, amounts[i]), 0);
    const total = sum((_, amount) => amount);
    const share = (column: string) => sum((row, amount) => (amount * row[column]) / row.outstanding_now);
    return {
      total,
      roc: share('income_now') / share('regcap_now'),
      hhi: sum((_, amount) => (amount / total) ** 2),
      emission: sum((row, amount) => amount * row[intensity]) / total,
    };
  };
  const [now, then] = [
    of(
      rows.map((row) => row.outstanding_now),
      'emis_intens_now',
    ),
    of(x, 'emis_intens_future'),
  ];
  return {
    roc: 100 * (then.roc / now.roc - 1),
    diversification: 100 * (1 - then.hhi / now.hhi),
    growth: then.total / now.total,
    emission: then.emission / now.emission,
  };
}

export const frontOf = ({ result }: any): any[] => result.pareto_front.map((index: number) => result.portfolios[index]);

/** Each term under its name in the peer's answer, with three ancillas. */
export const allTerms = (factory: any, growth: number) => ({
  hhi: factory.calcMinimizeHhi(),
  roc1: factory.calcMaximizeRoc1(),
  roc2: factory.calcMaximizeRoc2(3),
  stabilise: factory.calcStabilizeC(3),
  emission: factory.calcEmissionConstraint('emis_intens_now', 'emis_intens_future', 0.7),
  growth: factory.calcGrowthFactorConstraint(growth),
});
