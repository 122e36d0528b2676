// The entry point of a worker thread.
import workerpool from 'workerpool';
import { perform } from './work.js';

workerpool.worker({ perform });
