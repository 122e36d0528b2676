import * as z from 'zod';
import { gappedPriceTable } from '../../requests/gapped-prices.js';
import { counted, grouped } from '../../text.js';
import {
  type Fault,
  holdingFaults,
  fields as portfolioFields,
  quboSettings,
  sizeFaults,
} from '../dynamic-portfolio/schema.js';
import { rebalanceRows, variantsOf } from './variants.js';

const MAX_VARIANTS = 64;
const MAX_REBALANCES = 20_000;
/** Weights over all rebalances, which every checkpoint holds. */
const MAX_WEIGHTS = 1_000_000;

const lookback = z.int().min(2);
const rebalanceEvery = z.int().min(1);
const shrinkage = z.union(
  [z.number().min(0).max(1), z.literal('ledoit_wolf')],
  'expected a weight from 0 to 1, or "ledoit_wolf"',
);
const fee = z.number().min(0).lt(0.5);

const backtestSettings = z.strictObject({
  lookback: lookback.describe('Rows of past returns that each forecast is made from.'),
  rebalance_every: rebalanceEvery.describe('Rows between trades.'),
  shrinkage: shrinkage.default(0).describe('Of the covariance towards equal variances: 0 to 1, or "ledoit_wolf".'),
  risk_free_rate: z.number().gt(-1).max(10).default(0).describe('A year, for the Sharpe and Sortino ratios.'),
  periods_per_year: z.number().gt(0).optional().describe('Rows a year; taken from the dates if absent.'),
});

const { nt, nq, max_investment, risk_aversion, restriction_coeff } = quboSettings.shape;
const values = <T extends z.ZodType>(value: T): z.ZodOptional<z.ZodArray<T>> =>
  z.array(value).min(1).max(MAX_VARIANTS).optional();

const grid = z.strictObject({
  nt: values(nt),
  nq: values(nq),
  max_investment: values(max_investment),
  risk_aversion: values(risk_aversion.unwrap()),
  transaction_fee: values(fee),
  restriction_coeff: values(restriction_coeff.unwrap()),
  lookback: values(lookback),
  rebalance_every: values(rebalanceEvery),
  shrinkage: values(shrinkage),
});

const fields = portfolioFields.extend({
  assets: gappedPriceTable,
  qubo_settings: quboSettings.extend({
    dt: z.int().min(1).optional().describe('Rows of return that a planned step expects; rebalance_every if absent.'),
    transaction_fee: fee.default(0.01).describe('ν, the fee as a share of the amount traded.'),
  }),
  backtest_settings: backtestSettings,
  grid: grid.prefault({}),
  max_samples: portfolioFields.shape.max_samples.describe('No effect: a back-test lists no samples.'),
});

/** A request without its prices. */
export const settings = fields.omit({ assets: true });

export type BacktestInput = z.output<typeof fields>;

function* faults(input: BacktestInput): Generator<Fault> {
  const combinations = Object.values(input.grid).reduce((product, list) => product * list.length, 1);
  if (combinations > MAX_VARIANTS) {
    yield [['grid'], `has ${grouped(combinations)} combinations, and the limit is ${MAX_VARIANTS}`];
    return;
  }
  const { assets, dates } = input.assets;
  const variants = variantsOf(input);
  const longest = Math.max(...variants.map((variant) => variant.lookback));
  if (dates.length < longest + 2) {
    const need = `a lookback of ${longest} needs ${longest + 2}: ${longest + 1} for the first forecast, and one to hold it over`;
    yield [['assets'], `the history is too short. It has ${counted(dates.length, 'row')}, and ${need}`];
  }
  const rebalances = variants.reduce((sum, variant) => sum + rebalanceRows(variant, longest, dates.length).length, 0);
  const most = Math.min(MAX_REBALANCES, Math.floor(MAX_WEIGHTS / assets.length));
  if (rebalances > most) {
    yield [
      ['backtest_settings', 'rebalance_every'],
      `gives ${grouped(rebalances)} rebalances in all, and the limit is ${grouped(most)}`,
    ];
  }
  const sized = variants.map((variant) => [...sizeFaults({ ...input, max_samples: 1, qubo_settings: variant })]);
  yield* sized[0].length > 0
    ? sized[0]
    : sized
        .flat()
        .slice(0, 1)
        .map(([, message]): Fault => [['grid'], message]);

  const holdings = [...holdingFaults(input)];
  yield* holdings;
  if (holdings.length > 0) return;
  const held = Object.entries(input.initial_holdings ?? {}).filter(([, weight]) => weight > 0);
  const total = held.reduce((sum, [, weight]) => sum + weight, 0);
  if (total > 1 + 1e-9)
    yield [['initial_holdings'], `the weights add up to ${total}; they are shares of wealth, so at most 1`];
  for (const [asset] of held) {
    if (input.assets.closes[assets.indexOf(asset)].slice(0, longest + 1).some(Boolean)) continue;
    yield [['initial_holdings', asset], `has no price by the first rebalance, on ${dates[longest]}`];
  }
}

export const schema = fields.superRefine(
  (input, ctx) => {
    for (const [path, message] of faults(input)) ctx.addIssue({ code: 'custom', path, message });
  },
  { when: ({ issues }) => issues.length === 0 },
);
