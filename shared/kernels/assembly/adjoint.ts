// Layers of one-qubit gates between CNOT rings, forwards and backwards, for two circuits at once: one in each lane.
// An amplitude is two vectors, re then im. Qubit 0 is the highest bit of an index.
// A gate [[a, −b*], [b, a*]] is four vectors: re a, im a, re b, im b. A layer is one gate for each qubit.
import { addProduct, laneSum } from './lanes';

function lessProduct(sum: v128, x: v128, y: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(x, y));
}

/** The state that `layer` makes from all zeros. It is a product, so it is built a qubit at a time. */
export function productState(state: usize, qubits: usize, layer: usize): void {
  v128.store(state, f64x2.splat(1));
  v128.store(state, f64x2.splat(0), 16);
  for (let q: usize = 0; q < qubits; q++, layer += 64) {
    const ar = v128.load(layer);
    const ai = v128.load(layer, 16);
    const br = v128.load(layer, 32);
    const bi = v128.load(layer, 48);
    for (let i: usize = 32 << q; i > 0; ) {
      i -= 32;
      const re = v128.load(state + i);
      const im = v128.load(state + i, 16);
      const out = state + 2 * i;
      v128.store(out, lessProduct(f64x2.mul(ar, re), ai, im));
      v128.store(out, addProduct(f64x2.mul(ar, im), ai, re), 16);
      v128.store(out, lessProduct(f64x2.mul(br, re), bi, im), 32);
      v128.store(out, addProduct(f64x2.mul(br, im), bi, re), 48);
    }
  }
}

/** Applies `layer`, or with `sign` −1 its inverse. */
export function applyLayer(state: usize, qubits: usize, layer: usize, sign: f64): void {
  const bytes: usize = 32 << qubits;
  for (let stride = bytes >> 1; stride >= 32; stride >>= 1, layer += 64) {
    const ar = v128.load(layer);
    const ai = f64x2.mul(v128.load(layer, 16), f64x2.splat(sign));
    const br = f64x2.mul(v128.load(layer, 32), f64x2.splat(sign));
    const bi = f64x2.mul(v128.load(layer, 48), f64x2.splat(sign));
    const free = (bytes - 32) ^ stride;
    let i: usize = 0;
    do {
      const zero = state + i;
      const one = zero + stride;
      const xr = v128.load(zero);
      const xi = v128.load(zero, 16);
      const yr = v128.load(one);
      const yi = v128.load(one, 16);
      v128.store(zero, f64x2.sub(lessProduct(f64x2.mul(ar, xr), ai, xi), addProduct(f64x2.mul(br, yr), bi, yi)));
      v128.store(zero, f64x2.sub(addProduct(f64x2.mul(ar, xi), ai, xr), lessProduct(f64x2.mul(br, yi), bi, yr)), 16);
      v128.store(one, f64x2.add(lessProduct(f64x2.mul(br, xr), bi, xi), addProduct(f64x2.mul(ar, yr), ai, yi)));
      v128.store(one, f64x2.add(addProduct(f64x2.mul(br, xi), bi, xr), lessProduct(f64x2.mul(ar, yi), ai, yr)), 16);
      i = (i - free) & free;
    } while (i);
  }
}

/** Adds Im ⟨costate|P|state⟩, summed over the lanes, to three doubles of `out` for each qubit: P = X, Y, Z. */
export function addPauliOverlaps(out: usize, costate: usize, state: usize, qubits: usize): void {
  const bytes: usize = 32 << qubits;
  for (let stride = bytes >> 1; stride >= 32; stride >>= 1, out += 24) {
    const free = (bytes - 32) ^ stride;
    let x = f64x2.splat(0);
    let y = x;
    let z = x;
    let i: usize = 0;
    do {
      const ur = v128.load(costate + i);
      const ui = v128.load(costate + i, 16);
      const vr = v128.load(costate + i + stride);
      const vi = v128.load(costate + i + stride, 16);
      const pr = v128.load(state + i);
      const pi = v128.load(state + i, 16);
      const qr = v128.load(state + i + stride);
      const qi = v128.load(state + i + stride, 16);
      x = f64x2.add(x, f64x2.add(lessProduct(f64x2.mul(ur, qi), ui, qr), lessProduct(f64x2.mul(vr, pi), vi, pr)));
      y = f64x2.add(y, f64x2.sub(addProduct(f64x2.mul(vr, pr), vi, pi), addProduct(f64x2.mul(ur, qr), ui, qi)));
      z = f64x2.add(z, f64x2.sub(lessProduct(f64x2.mul(ur, pi), ui, pr), lessProduct(f64x2.mul(vr, qi), vi, qr)));
      i = (i - free) & free;
    } while (i);
    store<f64>(out, load<f64>(out) + laneSum(x));
    store<f64>(out, load<f64>(out, 8) + laneSum(y), 8);
    store<f64>(out, load<f64>(out, 16) + laneSum(z), 16);
  }
}

/**
 * out[i] = state[f(i)], for an f that is linear in the bits, as any run of CNOTs is.
 * Word k of `jumps` is f(2^(k+1) − 1): what f changes by when counting carries into bit k.
 */
export function permuteLinearly(out: usize, state: usize, qubits: usize, jumps: usize): void {
  const size: usize = 1 << qubits;
  let source: usize = 0;
  for (let i: usize = 1; i <= size; i++, out += 32) {
    v128.store(out, v128.load(state + (source << 5)));
    v128.store(out, v128.load(state + (source << 5), 16), 16);
    source ^= load<u32>(jumps + (ctz(i) << 2));
  }
}

/** Σ diagonal[i]·|amplitude i|² for each lane, as two doubles at `out`. */
export function diagonalMeans(out: usize, state: usize, qubits: usize, diagonal: usize): void {
  let sum = f64x2.splat(0);
  for (const end = state + (32 << qubits); state < end; state += 32, diagonal += 8) {
    const re = v128.load(state);
    const im = v128.load(state, 16);
    sum = addProduct(sum, v128.load64_splat(diagonal), addProduct(f64x2.mul(re, re), im, im));
  }
  v128.store(out, sum);
}

/** costate[i] += factor·diagonal[i]·state[i], with a factor for each lane. */
export function addDiagonal(costate: usize, state: usize, qubits: usize, diagonal: usize, a: f64, b: f64): void {
  const factors = f64x2.replace_lane(f64x2.splat(a), 1, b);
  for (const end = state + (32 << qubits); state < end; state += 32, costate += 32, diagonal += 8) {
    const factor = f64x2.mul(factors, v128.load64_splat(diagonal));
    v128.store(costate, addProduct(v128.load(costate), factor, v128.load(state)));
    v128.store(costate, addProduct(v128.load(costate, 16), factor, v128.load(state, 16)), 16);
  }
}
