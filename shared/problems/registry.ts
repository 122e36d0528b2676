import { InputError } from '../errors.js';
import { quoted, suggestion } from '../text.js';
import { backtest } from './backtest/index.js';
import { classifier } from './classifier/index.js';
import { dynamicPortfolio } from './dynamic-portfolio/index.js';
import { multiObjectivePortfolio } from './multi-objective-portfolio/index.js';
import { nMinusOne } from './n-minus-1/index.js';
import type { Problem } from './problem.js';
import { qubo } from './qubo/index.js';
import { unitCommitment } from './unit-commitment/index.js';

export const PROBLEMS: readonly Problem[] = [
  dynamicPortfolio,
  backtest,
  qubo,
  multiObjectivePortfolio,
  nMinusOne,
  unitCommitment,
  classifier,
];

export function findProblem(name: string): Problem {
  const problem = PROBLEMS.find((candidate) => candidate.name === name);
  if (problem) return problem;
  const names = PROBLEMS.map((candidate) => candidate.name);
  throw new InputError(`There is no function ${quoted(name)}. ${suggestion(String(name), names)}`);
}
