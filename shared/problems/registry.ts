import { InputError } from '../errors.js';
import { quoted, suggestion } from '../text.js';
import { classifier } from './classifier/index.js';
import { dynamicPortfolio } from './dynamic-portfolio/index.js';
import type { Problem } from './problem.js';

export const PROBLEMS: readonly Problem[] = [dynamicPortfolio, classifier];

export function findProblem(name: string): Problem {
  const problem = PROBLEMS.find((candidate) => candidate.name === name);
  if (problem) return problem;
  const names = PROBLEMS.map((candidate) => candidate.name);
  throw new InputError(`There is no function ${quoted(name)}. ${suggestion(String(name), names)}`);
}
