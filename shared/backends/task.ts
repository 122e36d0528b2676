import type { Circuit } from '../circuits/circuit.js';
import type { Observable } from '../circuits/observable.js';
import type { IntegerQuadratic } from '../qubo/integer-quadratic.js';
import type { Qubo } from '../qubo/qubo.js';
import type { SampleSet } from '../qubo/sample-set.js';

/** Measure a circuit. */
export interface SampleTask {
  readonly kind: 'sample';
  readonly circuit: Circuit;
  readonly parameters: Float64Array;
  readonly shots: number;
}

/** The mean of an observable, once for each row of parameters. */
export interface EstimateTask {
  readonly kind: 'estimate';
  readonly circuit: Circuit;
  readonly parameters: readonly Float64Array[];
  readonly observable: Observable;
  /** For each row, on a backend that has shot noise. */
  readonly shots: number;
  /** The standard error wanted, in place of `shots`. */
  readonly precision?: number;
  /** Average only this lowest share of the shots' energies (conditional value at risk). */
  readonly cvarAlpha?: number;
  /** Where these rows start in the task they were split from. A row's noise derives from its place there. */
  readonly firstRow?: number;
}

/** Find low states of a QUBO. */
export interface QuboTask {
  readonly kind: 'qubo';
  readonly qubo: Qubo;
  /** The same energy as a convex function of whole numbers, where the problem has that form. */
  readonly integerForm?: IntegerQuadratic;
}

export type BackendTask = SampleTask | EstimateTask | QuboTask;

export interface SampleOutcome {
  readonly samples: SampleSet;
}

export interface EstimateOutcome {
  readonly values: Float64Array;
}

/** What an exact search established about the lowest energy. */
export interface Proof {
  readonly lowerBound: number;
  /** Whether the search finished, so that `lowerBound` is the minimum itself. */
  readonly optimal: boolean;
}

export interface QuboOutcome extends SampleOutcome {
  readonly proof?: Proof;
}

export type BackendOutcome = SampleOutcome | EstimateOutcome | QuboOutcome;
