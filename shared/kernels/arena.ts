import { instantiateKernels, type Kernels, type Pointer } from './kernels.js';

const PAGE_BYTES = 65_536;
/** Addresses stay below 2³¹, so JavaScript's bit operators can work on them. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;
/** WebAssembly memory never shrinks, so an instance that has grown past this is dropped after use. */
const RETAINED_BYTES = 300 * 2 ** 20;

/** This thread's kernels, with stack-like allocation in their memory. */
export class Arena {
  readonly kernels: Kernels = instantiateKernels();
  /** All of the memory; pointer p is index p / 8. An allocation may replace it, so do not hold it across one. */
  doubles = new Float64Array(this.kernels.memory.buffer);
  private top = Math.ceil(this.kernels.heapBase() / 64) * 64;

  /** Room for `count` doubles, with arbitrary contents. */
  allocate(count: number): Pointer {
    const start = this.top;
    const end = start + Math.ceil(count / 2) * 16;
    if (end > this.doubles.length * 8) this.grow(end);
    this.top = end;
    return start;
  }

  zeros(count: number): Pointer {
    const start = this.allocate(count);
    this.kernels.clear(start, count);
    return start;
  }

  copyOf(values: ArrayLike<number>): Pointer {
    const start = this.allocate(values.length);
    this.doubles.set(values, start / 8);
    return start;
  }

  /** A window on the memory, valid until the next allocation. */
  view(start: Pointer, count: number): Float64Array {
    return this.doubles.subarray(start / 8, start / 8 + count);
  }

  words(start: Pointer, count: number): Int32Array {
    return new Int32Array(this.doubles.buffer, start, count);
  }

  /** Runs `work`, then frees all that it allocated. */
  scoped<T>(work: () => T): T {
    const mark = this.top;
    try {
      return work();
    } finally {
      this.top = mark;
    }
  }

  private grow(needed: number): void {
    if (needed > MAX_BYTES) throw new Error('This needs more than the 2 GiB that one simulator thread can address.');
    const wanted = Math.min(MAX_BYTES, needed + 2 ** 22);
    this.kernels.memory.grow(Math.ceil((wanted - this.doubles.byteLength) / PAGE_BYTES));
    this.doubles = new Float64Array(this.kernels.memory.buffer);
  }
}

let current: Arena | undefined;

/** Runs synchronous `work` in this thread's arena. No pointer outlives the call. */
export function withArena<T>(work: (arena: Arena) => T): T {
  current ??= new Arena();
  const arena = current;
  try {
    return arena.scoped(() => work(arena));
  } finally {
    if (arena.doubles.byteLength > RETAINED_BYTES) current = undefined;
  }
}
