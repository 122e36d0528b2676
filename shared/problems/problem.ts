import type * as z from 'zod';
import type { HardwareSettings } from '../backends/device.js';
import type { CsvRows } from '../files/csv-export.js';
import type { DataFile, ReadOptions } from '../files/data-file.js';
import type { Page } from '../report/page.js';
import type { CommonInput } from '../requests/common.js';
import type { Fields } from '../requests/fields.js';
import type { Plan, PlanContext } from './plan.js';

/** Seconds spent in each stage, under the stage names of a Qiskit Function. */
export type ResourceSummary = Record<string, { CPU_TIME: number; QPU_TIME: number }>;

/** What a job bought. */
export interface DeviceBill {
  /** By the vendor's price list and usage figures, not by an invoice. */
  readonly spent_usd: number;
  readonly submissions: number;
  readonly shots: number;
  readonly price: string;
  /** Figures of the vendor's own, such as `chain_break_fraction`, averaged over the shots. */
  readonly [figure: string]: number | string;
}

export interface CommonMetadata {
  /** The job's id. */
  readonly session_id: string;
  readonly backend: string;
  readonly seed: number;
  readonly tags: readonly string[];
  /** Everything that was truncated, filled, approximated or ignored. */
  readonly warnings: readonly string[];
  readonly resource_summary: ResourceSummary;
  /** Present for a vendor's device. */
  readonly device?: DeviceBill;
}

export interface Answer<Result = unknown, Metadata = object> {
  readonly result: Result;
  readonly metadata: CommonMetadata & Metadata;
}

/** Request fields read from users' files, with a line for each choice or repair that the reading made. */
export interface FileFields {
  readonly fields: Fields;
  readonly warnings: readonly string[];
}

/** One function of the product. Commands, validation and help all follow from this. */
export interface Problem<
  Input extends CommonInput = CommonInput,
  State = unknown,
  Result = unknown,
  Metadata = object,
> {
  readonly name: string;
  readonly summary: string;
  readonly defaultBackend: string;
  /** In place of `defaultBackend`, where the default depends on the request. */
  backendFor?(input: Input): string;
  readonly schema: z.ZodType<Input>;
  plan(input: Input, context: PlanContext): Plan<State, Result, Metadata>;
  /** The request's settings for a gate device, if it has any. */
  hardware?(input: Input): HardwareSettings;
  /** What the plan's routine tasks call, by name. */
  readonly routines: Readonly<Record<string, (input: never, seed: number) => unknown>>;
  /** `request` is the rest of the request, not yet validated. */
  readData(files: readonly DataFile[], options: ReadOptions, request: Fields): Promise<FileFields>;
  /** Replaces references to other jobs of this function with what they stand for. The job stores what it returns. */
  resolve?(request: Fields, answerOf: (id: string) => Promise<Answer<Result, Metadata>>): Promise<Fields>;
  /** A few lines for a terminal. */
  summarise(answer: Answer<Result, Metadata>): string[];
  report(answer: Answer<Result, Metadata>): Promise<Page>;
  /** Tables that `--out` writes as CSV, by file name; the first row is the header. */
  tables(answer: Answer<Result, Metadata>): Record<string, CsvRows>;
}
