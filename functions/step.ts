// Moves a job on from its checkpoint: cheap rounds in place, heavy ones out to the task queue.
export { queueHandler as handler } from './support/queue-handler.js';
