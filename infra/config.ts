import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import * as z from 'zod';
import { BRAKET_REGIONS } from '../shared/backends/braket/devices.js';
import { parseFields } from '../shared/requests/fields.js';
import { checkDeclared, declaredSchedules } from '../shared/schedules/declared.js';

/** `-c name=value` gives text, and cdk.json numbers. */
const whole = (min: number, max: number, preset: number): z.ZodType<number> =>
  z.preprocess(
    (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
    z.int().min(min).max(max).default(preset),
  );

/** An SQS event source cannot be capped below 2. */
const concurrency = (preset: number): z.ZodType<number> => whole(2, 1000, preset);

/** The defaults fit a new account: 10 functions at once, of which the queues take 7 (9 while hardware runs), and 3,008 MB for each. */
const schema = z.strictObject({
  stackName: z
    .string()
    .regex(/^[A-Za-z][A-Za-z0-9-]{0,39}$/, 'expected up to 40 letters, digits or -')
    .default('Groundstate'),
  stepConcurrency: concurrency(2),
  taskConcurrency: concurrency(3),
  deviceConcurrency: concurrency(2),
  resultsConcurrency: concurrency(2),
  workerMemoryMb: whole(512, 10_240, 3008),
  apiMemoryMb: whole(512, 10_240, 1769),
  apiRateLimit: whole(1, 10_000, 20),
  apiBurstLimit: whole(1, 5000, 40),
  maxActiveJobs: whole(1, 100_000, 100),
  fanOutSeconds: whole(0, 60, 10),
  maxSteps: whole(1, 10_000_000, 50_000),
  logRetentionDays: whole(1, 3653, 30).refine(
    (days) => days in RetentionDays,
    'expected a period that CloudWatch offers, such as 7, 30, 90 or 365',
  ),
  monthlyLimitUsd: whole(0, 100_000_000, 0),
  vendorSecret: z
    .string()
    .regex(/^[\w/+=.@-]{1,512}$/, 'expected the name of a secret in Secrets Manager')
    .optional(),
  braketRegions: z.preprocess(
    (value) => (typeof value === 'string' ? value.split(',') : value),
    z.array(z.enum(BRAKET_REGIONS)).default([]),
  ),
  alarmEmail: z.email().optional(),
  schedules: declaredSchedules.default([]),
});

export type Config = z.infer<typeof schema>;

/** The settings in a CDK context. Keys with a colon, an @ or a hyphen are the CDK's own; any other must be ours. */
export function configOf(context: Record<string, unknown>): Config {
  const ours = Object.entries(context).filter(([key]) => /^\w+$/.test(key));
  const config = parseFields(schema, Object.fromEntries(ours), ['context']);
  checkDeclared(config.schedules, 'context.schedules');
  return config;
}
