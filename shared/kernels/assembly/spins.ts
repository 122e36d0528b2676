import { addProduct } from './lanes';

/**
 * Ising energies of eight states at once. `spins` is scratch for (width + 1) × 8 doubles, and row `width` is the
 * constant 1, so that a field is one more coupling. A term is 16 bytes: two spin indices and a weight.
 */
export function eightEnergies(
  out: usize,
  states: usize,
  stateBytes: usize,
  width: u32,
  spins: usize,
  terms: usize,
  termCount: i32,
): void {
  for (let s: usize = 0; s < 8; s++, states += stateBytes) {
    for (let q: u32 = 0; q < width; q++) {
      const bit = (load<u32>(states + ((q >> 5) << 2)) >> q) & 1;
      store<f64>(spins + (q << 6) + (s << 3), f64(1 - 2 * i32(bit)));
    }
    store<f64>(spins + (width << 6) + (s << 3), 1);
  }
  let e0 = f64x2.splat(0);
  let e1 = e0;
  let e2 = e0;
  let e3 = e0;
  for (let t = 0; t < termCount; t++, terms += 16) {
    const i = spins + (load<u32>(terms) << 6);
    const j = spins + (load<u32>(terms, 4) << 6);
    const weight = v128.load64_splat(terms, 8);
    e0 = addProduct(e0, weight, f64x2.mul(v128.load(i), v128.load(j)));
    e1 = addProduct(e1, weight, f64x2.mul(v128.load(i, 16), v128.load(j, 16)));
    e2 = addProduct(e2, weight, f64x2.mul(v128.load(i, 32), v128.load(j, 32)));
    e3 = addProduct(e3, weight, f64x2.mul(v128.load(i, 48), v128.load(j, 48)));
  }
  v128.store(out, e0);
  v128.store(out, e1, 16);
  v128.store(out, e2, 32);
  v128.store(out, e3, 48);
}
