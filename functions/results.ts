// Writes a finished job's result and report.
export { queueHandler as handler } from './support/queue-handler.js';
