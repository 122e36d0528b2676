import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { referenceData } from './paths.js';

export const benchmarkFile = (extension: string) => referenceData(`portfolio/benchmark_dataset.${extension}`);

/** TNO's 52 assets. */
export const benchmarkRows = (): any[] => parse(readFileSync(benchmarkFile('csv')), { columns: true, cast: true });
