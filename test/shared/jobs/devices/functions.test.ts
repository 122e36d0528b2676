// Changing `backend` is all that it takes to move any function to a vendor's device.
import { describe, expect, it } from 'vitest';
import { deviceBench, STAND_INS } from '../../../support/device-job.js';
import { runPlan } from '../../../support/plan.js';
import { smallRequests } from '../../../support/requests.js';

const small = smallRequests();
const gate_settings = { algorithm: 'qaoa', num_iter: 0, shots: 400 };
const max_cost_usd = 5000;

describe.each(Object.keys(STAND_INS) as (keyof typeof STAND_INS)[])('on %s', (vendor) => {
  async function bought(name: string, change: object) {
    const { backend, run, standIn } = await deviceBench(vendor);
    const answer = await run({ ...small[name], ...change, backend, max_cost_usd }, name);
    expect(answer.metadata.device.submissions).toBe(standIn.paidSubmissions());
    expect(standIn.paidSubmissions()).toBeGreaterThan(0);
    return answer.result;
  }

  it('the loan portfolio finds the most even book', async () => {
    const change = { k: 1, minimize_hhi: { weights: [1] }, maximize_roc: undefined };
    const [least] = runPlan('multi-objective-portfolio', {
      ...small['multi-objective-portfolio'],
      ...change,
      backend: 'exact',
    }).result.portfolios;
    const { portfolios } = await bought('multi-objective-portfolio', { ...change, gate_settings });
    expect(portfolios.map(({ outstanding_amount }: any) => outstanding_amount)).toContainEqual(
      least.outstanding_amount,
    );
  });

  it('n-minus-1 gives the verdicts of the enumeration', async () => {
    const verdicts = ({ contingencies }: any) => contingencies.map(({ verdict }: any) => verdict);
    const exact = runPlan('n-minus-1', { ...small['n-minus-1'], backend: 'exact' }).result;
    expect(verdicts(await bought('n-minus-1', { gate_settings }))).toEqual(verdicts(exact));
  });

  it('unit-commitment reaches the optimum', async () => {
    const pdf = [0.2, 0.8].map((probability, units) => ({ scenario: [units], probability }));
    const method = vendor === 'D-Wave' ? 'expanded' : 'nested';
    const result = await bought('unit-commitment', { pdf, demand: 1, decision_levels: 2, gas_costs: [4], method });
    expect(result).toEqual({ gas_decision: [0], expected_cost: expect.closeTo(2.8, 9) });
  });

  if (vendor === 'D-Wave') return;

  it('the classifier trains and predicts as the simulator does, within the noise of its shots', async () => {
    const change = {
      X: [
        [0, 1],
        [1, 0.2],
        [0.1, 0.9],
        [0.9, 0],
      ],
      y: ['a', 'b', 'a', 'b'],
      model: { options: { n_layers: 1, n_trainable_sublayers: 1 } },
      optimizer: { name: 'sgd', options: { lr: 0.2 } },
      n_iter: 1,
      batch_size: 4,
      validation_fraction: 0,
    };
    const [exact, untrained] = [1, 0].map(
      (n_iter) => runPlan('classifier', { ...small.classifier, ...change, n_iter }).result,
    );
    const device = await bought('classifier', { ...change, shots: 2000 });
    const away = (other: any) =>
      Math.hypot(
        ...other.trained_model.weights
          .flat(9)
          .map((w: number, k: number) => w - exact.trained_model.weights.flat(9)[k]),
      );
    expect(away(device)).toBeLessThan(0.2 * away(untrained));
    expect(device.probabilities[0][0]).toBeCloseTo(exact.probabilities[0][0], 1);
  });
});
