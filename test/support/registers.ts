// Every register operator beside the matrix that it must equal, written out from its definition.
import type { Circuit } from '../../shared/circuits/circuit.js';
import { IntegerRegister } from '../../shared/circuits/integer-register.js';
import type { PlainState } from './plain-simulator.js';

export interface OperatorCase {
  name: string;
  circuit: Circuit;
  /** The image of basis state x. */
  column(x: number): PlainState;
}

function basis(qubits: number, x: number, phase = 0): PlainState {
  const state = { re: new Float64Array(2 ** qubits), im: new Float64Array(2 ** qubits) };
  [state.re[x], state.im[x]] = [Math.cos(phase), Math.sin(phase)];
  return state;
}

/** [[stay, move], [move, stay]] on the states that read `one` or `other` under `mask`. */
function mixed({ re, im }: PlainState, mask: number, one: number, stay: number[], move: number[]): PlainState {
  const acts = (x: number) => (x & mask) === one || (x & mask) === (one ^ mask);
  return {
    re: re.map((v, x) =>
      acts(x) ? stay[0] * v - stay[1] * im[x] + move[0] * re[x ^ mask] - move[1] * im[x ^ mask] : v,
    ),
    im: im.map((v, x) =>
      acts(x) ? stay[0] * v + stay[1] * re[x] + move[0] * im[x ^ mask] + move[1] * re[x ^ mask] : v,
    ),
  };
}

function swapPower(state: PlainState, a: number, b: number, t: number): PlainState {
  const [cos, sin] = [Math.cos(Math.PI * t), Math.sin(Math.PI * t)];
  return mixed(state, (1 << a) | (1 << b), 1 << a, [(1 + cos) / 2, sin / 2], [(1 - cos) / 2, -sin / 2]);
}

function swapped(start: PlainState, a: IntegerRegister, b: IntegerRegister, alpha: number): PlainState {
  let state = start;
  const [w, theta] = [a.width, (alpha * Math.PI) / 4];
  for (let i = 0; i < w; i++) {
    if (a.encoding === 'unary') for (let k = 0; k < b.width; k++) state = swapPower(state, i, w + k, alpha);
    else {
      for (const h of i + 1 < w ? [i + 1, w + i + 1] : []) {
        state = mixed(state, (1 << i) | (1 << (w + i)) | (1 << h), 1 << h, [Math.cos(theta), 0], [0, Math.sin(theta)]);
      }
      state = swapPower(state, i, w + i, alpha);
    }
  }
  return state;
}

function valueIn({ width, encoding }: IntegerRegister, x: number): number {
  const bits = x % 2 ** width;
  return encoding === 'binary' ? bits : bits.toString(2).replaceAll('0', '').length;
}

const label = ({ encoding, width }: IntegerRegister) => `${encoding} ${width}`;

/** For all widths up to `widest`, in both encodings and in mixed pairs. */
export function operatorCases(widest: number, alpha = 0.37): OperatorCase[] {
  const registers = Array.from({ length: widest }, (_, k) => [
    new IntegerRegister(2 ** (k + 1) - 1, 'binary'),
    new IntegerRegister(k + 1, 'unary'),
  ]).flat();
  const cases: OperatorCase[] = [];
  const diagonal = (name: string, circuit: Circuit, exponent: (x: number) => number) =>
    cases.push({ name, circuit, column: (x) => basis(circuit.qubits, x, alpha * exponent(x)) });
  for (const a of registers) {
    diagonal(`number, ${label(a)}`, a.numberOperator(alpha), (x) => valueIn(a, x));
    diagonal(`squared, ${label(a)}`, a.squaredOperator(alpha), (x) => valueIn(a, x) ** 2);
    for (let k = 0; k <= a.maxValue + 1; k++) {
      diagonal(`less than ${k}, ${label(a)}`, a.lessThanValue(k, alpha), (x) => Math.max(0, valueIn(a, x) - k));
    }
    for (const b of registers) {
      const [pair, width] = [`${label(a)} and ${label(b)}`, a.width + b.width];
      const excess = (x: number) => Math.max(0, valueIn(a, x) - valueIn(b, x >> a.width));
      diagonal(`product, ${pair}`, a.productOperator(b, alpha), (x) => valueIn(a, x) * valueIn(b, x >> a.width));
      diagonal(`less than, ${pair}`, a.lessThanOperator(b, alpha), excess);
      cases.push({
        name: `oracle, ${pair}`,
        circuit: a.oracleLessThanOperator(b, alpha),
        column(x) {
          const [state, half] = [basis(width + 1, x), (alpha * excess(x)) / 2];
          state.re[x] = Math.cos(half);
          state.re[x ^ (1 << width)] = x >> width ? -Math.sin(half) : Math.sin(half);
          return state;
        },
      });
      if (a.encoding === b.encoding && (a.encoding === 'unary' || a.width === b.width)) {
        const column = (x: number) => swapped(basis(width, x), a, b, alpha);
        cases.push({ name: `swap, ${pair}`, circuit: a.swapOperator(b, alpha), column });
      }
    }
  }
  return cases;
}
