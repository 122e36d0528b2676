import { describe, expect, it } from 'vitest';
import { onEach, span } from '../../../shared/circuits/compose.js';
import { amplitudes, type Circuit, IntegerRegister, placeOn, sample } from '../../../shared/index.js';
import { largestDifference } from '../../support/circuits.js';
import { plainState } from '../../support/plain-simulator.js';
import { operatorCases } from '../../support/registers.js';

function withValues(a: IntegerRegister, b: IntegerRegister, values: number[], operator: Circuit): Circuit {
  const second = placeOn(b.setValue(values[1]), span(a.width, b.width));
  return { qubits: a.width + b.width, gates: [...a.setValue(values[0]).gates, ...second, ...operator.gates] };
}

describe('every operator', () => {
  it.each(['number', 'squared', 'less than', 'product', 'oracle', 'swap'])(
    '%s equals its matrix, phase included',
    (kind) => {
      const cases = operatorCases(3).filter(({ name }) => name.startsWith(kind));
      expect(cases.length).toBeGreaterThanOrEqual(6);
      for (const { name, circuit, column } of cases) {
        let worst = 0;
        for (let x = 0; x < 2 ** circuit.qubits; x++) {
          const ones = span(0, circuit.qubits).filter((q) => (x >> q) & 1);
          const got = plainState({ ...circuit, gates: [...onEach('x', ones), ...circuit.gates] });
          const wanted = column(x);
          worst = Math.max(worst, largestDifference(got.re, wanted.re), largestDifference(got.im, wanted.im));
        }
        expect(worst, name).toBeLessThan(1e-12);
      }
    },
  );

  it('gives the published phases at width 4', () => {
    const a = new IntegerRegister(15);
    const checks: [number[], Circuit, number][] = [
      [[12, 0], a.numberOperator(0.77), 9.24],
      [[15, 13], a.productOperator(a, -1 / 3), -65],
      [[13, 2], a.lessThanOperator(a, 1 / 256), 11 / 256],
      [[3, 0], a.squaredOperator(1), 9],
    ];
    for (const [values, operator, phase] of checks) {
      const { re, im } = amplitudes(withValues(a, a, values, operator));
      expect(re[values[0] + 16 * values[1]]).toBeCloseTo(Math.cos(phase), 11);
      expect(im[values[0] + 16 * values[1]]).toBeCloseTo(Math.sin(phase), 11);
    }
  });
});

describe('a whole swap', () => {
  it('exchanges unary values', () => {
    const a = new IntegerRegister(4, 'unary');
    const [bits] = Object.keys(sample(withValues(a, a, [3, 1], a.swapOperator(a, 1)), { shots: 20 }));
    expect([a.getValue(bits.slice(4)), a.getValue(bits.slice(0, 4))]).toEqual([1, 3]);
  });

  it('spreads binary (2, 0) over the states of the same sum', () => {
    const a = new IntegerRegister(3);
    const { re, im } = amplitudes(withValues(a, a, [2, 0], a.swapOperator(a, 1)));
    const chances = [2, 1 + 4, 8].map((x) => re[x] ** 2 + im[x] ** 2);
    expect(largestDifference(chances, [0.25, 0.25, 0.5])).toBeLessThan(1e-12);
  });
});

describe('values', () => {
  it.each(['binary', 'bounded_binary', 'unary'] as const)('come back as they were set in %s', (encoding) => {
    for (const most of span(1, 9)) {
      const register = new IntegerRegister(most, encoding);
      const read = (value: number) => register.getValue(Object.keys(sample(register.setValue(value), { shots: 1 }))[0]);
      expect(span(0, most + 1).map(read)).toEqual(span(0, most + 1));
      if (encoding !== 'binary') expect(register.getValue('1'.repeat(register.width))).toBe(most);
    }
  });

  it('have qubit 0 as their last character', () => {
    expect(['001', '110'].map((bits) => new IntegerRegister(6).getValue(bits))).toEqual([1, 6]);
    expect(new IntegerRegister(7, 'unary').getValue('0001000')).toBe(1);
    expect(new IntegerRegister(0)).toMatchObject({ width: 0 });
  });
});

const three = new IntegerRegister(3);
it.each([
  [() => new IntegerRegister(-1), /maxValue: must be at least 0/],
  [() => new IntegerRegister(3, 'unray' as any), /encoding: .*nearest is "unary"/],
  [() => three.setValue(4), /value: must be at most 3, got 4/],
  [() => three.getValue('101'), /bits: expected 2 characters/],
  [() => three.numberOperator(Number.NaN), /amplitude: expected a number/],
  [() => three.productOperator(2 as any, 1), /other: expected an IntegerRegister/],
  [() => three.swapOperator(new IntegerRegister(4), 1), /equal width, got binary of width 2 and binary of width 3/],
  [() => three.lessThanOperator(new IntegerRegister(40, 'unary'), 1), /at most 16 qubits, and this one 42/],
  [() => placeOn(three.setValue(1), [2, 2]), /expected 2 different qubits/],
])('refuses bad argument %#', (call, message) => expect(call).toThrow(message));
