import * as z from 'zod';
import { DeviceError } from '../backends/device.js';
import type { Settings } from '../jobs/devices/device-store.js';
import { CLIENT_DEFAULTS } from './client-defaults.js';

/** A rotated secret is picked up within this time. */
const FRESH_MS = 300_000;
const IN_THE_SECRET = /^(DWAVE_|QISKIT_|IBM_|GROUNDSTATE_(DWAVE|IBM)_)/;

const variables = z.record(z.string(), z.union([z.string(), z.number().transform(String)]));

async function fetchSecret(SecretId: string): Promise<Record<string, string>> {
  const { GetSecretValueCommand, SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
  const client = new SecretsManagerClient(CLIENT_DEFAULTS);
  const { SecretString = '' } = await client
    .send(new GetSecretValueCommand({ SecretId }))
    .finally(() => client.destroy());
  try {
    return variables.parse(JSON.parse(SecretString));
  } catch {
    // The parser's own message would quote the secret.
    throw new DeviceError("The deployment's vendor secret must be a JSON object of variable names and values.", false);
  }
}

/** The function's own environment, then for D-Wave's and IBM's variables the secret that VENDOR_SECRET names. */
export function vendorSettings(environment: NodeJS.ProcessEnv): Settings {
  let held: { readonly values: Record<string, string>; readonly at: number } | undefined;
  return async (name) => {
    const { VENDOR_SECRET } = environment;
    if (environment[name] !== undefined || !VENDOR_SECRET || !IN_THE_SECRET.test(name)) return environment[name];
    if (!held || Date.now() - held.at > FRESH_MS) held = { values: await fetchSecret(VENDOR_SECRET), at: Date.now() };
    return held.values[name];
  };
}
