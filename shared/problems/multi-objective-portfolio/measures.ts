import { type Book, dot, hhiOf, intensityNow, type Model, ratesOf, rocNow, total } from './book.js';

/** A portfolio beside today's. All are in percent but `diff_outstanding`, which is a factor. */
export interface Measures {
  readonly diff_roc: number;
  /** The fall in HHI: more is better. */
  readonly diff_diversification: number;
  readonly diff_outstanding: number;
  /** By the name of the constraint. */
  readonly diff_emissions: Record<string, number>;
  readonly constraints_met: boolean;
}

/** A portfolio that is on a limit must not fail it by rounding error. */
export const ROUNDING = 1e-12;

/** The two objectives in percent, from ROC and HHI themselves. A rise in ROC is positive even if today's is a loss. */
export function objectivesOf(book: Book): { roc(value: number): number; diversification(hhi: number): number } {
  const [roc, hhi] = [rocNow(book), hhiOf(book.now)];
  return { roc: (value) => (100 * (value - roc)) / Math.abs(roc), diversification: (value) => 100 * (1 - value / hhi) };
}

/** Judges amounts on the original problem. */
export function measurer({ book, emissions, growth, tolerance }: Model): (amounts: ArrayLike<number>) => Measures {
  const { income, capital } = ratesOf(book);
  const objectives = objectivesOf(book);
  const outstanding = total(book.now);
  const intensities = emissions.map((emission) => intensityNow(book, emission));
  return (amounts) => {
    const sum = total(amounts);
    const ratios = emissions.map(({ future }, c) => dot(future, amounts) / sum / intensities[c]);
    return {
      diff_roc: objectives.roc(dot(income, amounts) / dot(capital, amounts)),
      diff_diversification: objectives.diversification(hhiOf(amounts)),
      diff_outstanding: sum / outstanding,
      diff_emissions: Object.fromEntries(emissions.map(({ name }, c) => [name, 100 * (ratios[c] - 1)])),
      constraints_met:
        emissions.every(({ target }, c) => ratios[c] <= target + tolerance + ROUNDING) &&
        (growth === undefined || sum / outstanding >= growth - tolerance - ROUNDING),
    };
  };
}
