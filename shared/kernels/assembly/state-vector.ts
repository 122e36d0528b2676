// A vector holds two real amplitudes, or one complex amplitude as (re, im).
// `free` masks byte offsets: i = (i − free) & free visits every subset of it, which is every pair that a gate mixes.
import { addProduct, laneSum } from './lanes';

export function mixReal(zero: usize, one: usize, free: usize, m00: f64, m01: f64, m10: f64, m11: f64): void {
  const a = f64x2.splat(m00);
  const b = f64x2.splat(m01);
  const c = f64x2.splat(m10);
  const d = f64x2.splat(m11);
  let i: usize = 0;
  do {
    const x = v128.load(zero + i);
    const y = v128.load(one + i);
    v128.store(zero + i, addProduct(f64x2.mul(a, x), b, y));
    v128.store(one + i, addProduct(f64x2.mul(c, x), d, y));
    i = (i - free) & free;
  } while (i);
}

/** For a gate on the lowest qubit of a real state, where the two lanes of a vector would need different treatment. */
export function mixScalars(zero: usize, one: usize, free: usize, m00: f64, m01: f64, m10: f64, m11: f64): void {
  let i: usize = 0;
  do {
    const x = load<f64>(zero + i);
    const y = load<f64>(one + i);
    store<f64>(zero + i, m00 * x + m01 * y);
    store<f64>(one + i, m10 * x + m11 * y);
    i = (i - free) & free;
  } while (i);
}

export function exchange(zero: usize, one: usize, free: usize): void {
  let i: usize = 0;
  do {
    const x = v128.load(zero + i);
    v128.store(zero + i, v128.load(one + i));
    v128.store(one + i, x);
    i = (i - free) & free;
  } while (i);
}

function imaginaryPart(value: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(value), 0, -value);
}

/** (re + i·im)·x, with `im` from `imaginaryPart`. */
function times(re: v128, im: v128, x: v128): v128 {
  return addProduct(f64x2.mul(re, x), im, v128.shuffle<f64>(x, x, 1, 0));
}

export function mixComplex(
  zero: usize,
  one: usize,
  free: usize,
  re00: f64,
  re01: f64,
  re10: f64,
  re11: f64,
  im00: f64,
  im01: f64,
  im10: f64,
  im11: f64,
): void {
  const a = f64x2.splat(re00);
  const b = f64x2.splat(re01);
  const c = f64x2.splat(re10);
  const d = f64x2.splat(re11);
  const ai = imaginaryPart(im00);
  const bi = imaginaryPart(im01);
  const ci = imaginaryPart(im10);
  const di = imaginaryPart(im11);
  let i: usize = 0;
  do {
    const x = v128.load(zero + i);
    const y = v128.load(one + i);
    v128.store(zero + i, f64x2.add(times(a, ai, x), times(b, bi, y)));
    v128.store(one + i, f64x2.add(times(c, ci, x), times(d, di, y)));
    i = (i - free) & free;
  } while (i);
}

export function phase(at: usize, free: usize, re: f64, im: f64): void {
  const a = f64x2.splat(re);
  const ai = imaginaryPart(im);
  let i: usize = 0;
  do {
    v128.store(at + i, times(a, ai, v128.load(at + i)));
    i = (i - free) & free;
  } while (i);
}

/** Packs the amplitudes at every subset of `free` into `block`. */
export function gather(block: usize, state: usize, free: usize): void {
  let i: usize = 0;
  do {
    v128.store(block, v128.load(state + i));
    block += 16;
    i = (i - free) & free;
  } while (i);
}

export function scatter(block: usize, state: usize, free: usize): void {
  let i: usize = 0;
  do {
    v128.store(state + i, v128.load(block));
    block += 16;
    i = (i - free) & free;
  } while (i);
}

/** out[i] = |amplitude i|². */
export function probabilities(out: usize, state: usize, count: usize, complex: bool): void {
  if (complex) {
    for (let i: usize = 0; i < count; i++) {
      const x = v128.load(state + (i << 4));
      store<f64>(out + (i << 3), laneSum(f64x2.mul(x, x)));
    }
    return;
  }
  for (let i: usize = 0; i < count << 3; i += 16) {
    const x = v128.load(state + i);
    v128.store(out + i, f64x2.mul(x, x));
  }
}

/** Adds the upper `half` of `values` onto the lower, and returns Σ lower − Σ upper: the mean of Z on the top bit. */
export function foldTopBit(values: usize, half: usize): f64 {
  const bytes = half << 3;
  let differences = f64x2.splat(0);
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) {
    const lower = v128.load(values + i);
    const upper = v128.load(values + bytes + i);
    differences = f64x2.add(differences, f64x2.sub(lower, upper));
    v128.store(values + i, f64x2.add(lower, upper));
  }
  if (i === bytes) return laneSum(differences);
  const difference = load<f64>(values) - load<f64>(values, 8);
  store<f64>(values, load<f64>(values) + load<f64>(values, 8));
  return difference;
}
