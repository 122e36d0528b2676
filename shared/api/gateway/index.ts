// The Qiskit Serverless gateway protocol, over the same jobs and tokens as the routes under /v1.
import type { Route } from '../route.js';
import { GATEWAY_JOB_ROUTES } from './jobs.js';
import { PROGRAM_ROUTES } from './programs.js';

export { gatewayRefusal, isGatewayPath } from './wire.js';

export const GATEWAY_ROUTES: readonly Route[] = [...PROGRAM_ROUTES, ...GATEWAY_JOB_ROUTES];
