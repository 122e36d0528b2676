// The package's public interface. Whatever is exported here keeps working in every later release.
export type { MeasureOptions, SampleOptions, StateOptions } from './backends/simulator/direct.js';
export { amplitudes, expectation, sample } from './backends/simulator/direct.js';
export type { Amplitudes } from './backends/simulator/quantum-state.js';
export type { Angle, Circuit, Gate } from './circuits/circuit.js';
export type { GateName } from './circuits/gates.js';
export type { PauliTerm } from './circuits/observable.js';
export { InputError, JobError } from './errors.js';
export type { ReadOptions } from './files/data-file.js';
export type { Progress } from './jobs/host.js';
export type { Job, Status } from './jobs/job.js';
export type { LocalOptions } from './jobs/local-host.js';
export type { DryRun } from './jobs/submit.js';
export type { RunOptions } from './library.js';
export { cancel, dryRun, getJob, getResult, listJobs, reportPath, resume, run } from './library.js';
export type { ClassifierAnswer } from './problems/classifier/answer.js';
export type { TrainedModel } from './problems/classifier/trained-model.js';
export type { PortfolioAnswer } from './problems/dynamic-portfolio/answer.js';
export type { Answer } from './problems/problem.js';
