// The entry point of a worker thread.
import workerpool from 'workerpool';
import { type Parcel, unwrap } from './parcel.js';
import { perform } from './work.js';

workerpool.worker({ perform: (parcel: Parcel) => perform(unwrap(parcel)) });
