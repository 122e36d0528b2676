import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hypervolume, paretoFront } from '../../../shared/algorithms/pareto.js';

it('keeps exactly the points that none dominates, and measures the area under them', () => {
  const coordinate = fc.integer({ min: 0, max: 6 });
  const property = fc.property(fc.array(fc.tuple(coordinate, coordinate)), (points) => {
    const [x, y] = [points.map(([a]) => a), points.map(([, b]) => b)];
    const beaten = (i: number) => points.some(([a, b]) => a >= x[i] && b >= y[i] && a + b > x[i] + y[i]);
    expect(new Set(paretoFront(x, y))).toEqual(new Set([...x.keys()].filter((i) => !beaten(i))));
    const cells = Array.from({ length: 25 }, (_, k) =>
      points.some(([a, b]) => a > 1 + (k % 5) && b > 1 + Math.floor(k / 5)),
    );
    expect(hypervolume(x, y, [1, 1])).toBe(cells.filter(Boolean).length);
  });
  fc.assert(property, { seed: 1 });
});

it('keeps a point inside the hull, and points in a line', () => {
  expect(paretoFront([0, 10, 4, 0], [10, 0, 4, 0])).toEqual([0, 2, 1]);
  expect(paretoFront([0, 1, 2], [2, 1, 0])).toEqual([0, 1, 2]);
});

it('peels nested squares from the outside, as the original does', () => {
  const x = [0, 1, 2].flatMap((k) => [k, k, 5 - k, 5 - k]);
  const y = [0, 1, 2].flatMap((k) => [k, 5 - k, k, 5 - k]);
  const peel = (min_points: number) => paretoFront(x, y, { min_points, upper_right_quadrant: false }).sort();
  expect(peel(4)).toEqual([0, 1, 2, 3]);
  expect(peel(8)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect(paretoFront(x, y, { min_points: 99 })).toHaveLength(12);
  expect(() => paretoFront([1, Number.NaN], [1, 2])).toThrow(/x\[1\]/);
});
