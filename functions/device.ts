// Places, polls and cancels one job's orders at a vendor's device.
export { queueHandler as handler } from './support/queue-handler.js';
