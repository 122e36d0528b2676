import { beforeAll, expect, it, vi } from 'vitest';
import { syntheticLoans } from '../../examples/synthetic-loans.js';
import { QuboFactory } from '../../shared/index.js';
import { allTerms, TWO_LOANS } from '../support/loans.js';
import { askPeer } from '../support/python.js';

const CASES = [
  { portfolio: TWO_LOANS, k: 2, growth: 4 / 3 },
  { portfolio: syntheticLoans(9, 1), k: 1, growth: 0.9 },
  { portfolio: syntheticLoans(52, 2), k: 2, growth: 1.2 },
  { portfolio: syntheticLoans(7, 3), k: 5, growth: 1.5 },
];
let theirs: any[];

beforeAll(() => {
  vi.stubEnv('PIP_NO_DEPS', '1');
  theirs = askPeer('tno-portfolio', 'peers.tno_portfolio_terms', CASES);
  vi.unstubAllEnvs();
});

it.each([...CASES.keys()])("has every entry of the original's six terms, in case %i", (index) => {
  const { portfolio, k, growth } = CASES[index];
  for (const [name, { matrix, offset }] of Object.entries(allTerms(new QuboFactory(portfolio, k), growth))) {
    const ours: number[] = [offset, ...matrix.flat()];
    const wanted: number[] = [theirs[index][name].offset, ...theirs[index][name].matrix.flat()];
    expect(ours, name).toHaveLength(wanted.length);
    expect(
      ours.filter((value, at) => !(Math.abs(value - wanted[at]) <= 1e-10 * Math.abs(wanted[at]))),
      name,
    ).toEqual([]);
  }
});
