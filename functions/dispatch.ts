// Runs one task of a round that fanned out, and stores its outcome.
export { queueHandler as handler } from './support/queue-handler.js';
