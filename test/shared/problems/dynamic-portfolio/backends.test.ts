import { expect, it } from 'vitest';
import { run } from '../../../../shared/index.js';
import { smallRequest } from '../../../support/portfolio.js';
import { scratch } from '../../../support/scratch.js';

it.each(['simulated_annealing', 'tabu', 'steepest_descent', 'random', 'qaoa', 'exact'])(
  'reaches the proven optimum on %s',
  async (backend) => {
    const request = smallRequest({ backend, optimizer_settings: {} });
    const { metadata } = await run('dynamic-portfolio', request, { home: scratch(), threads: 1 });
    expect(metadata).toMatchObject({ backend, quality: { gap: 0 } });
  },
);
