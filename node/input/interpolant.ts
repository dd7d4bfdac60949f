/** A function through values on a lattice of unevenly spaced points. */

import { firstIndex } from '../../src/core/bisection.js';
import { lagrangeWeights } from '../../src/linear/lagrange.js';

/** By the cubic through the four nearest points; where those are monotone, it does not overshoot them. */
function along(points: readonly number[], x: number, valueAt: (index: number) => number): number {
  const low = firstIndex(points.length - 2, (i) => points[i + 1] > x);
  const high = Math.min(low + 1, points.length - 1);
  const first = Math.max(0, Math.min(low - 1, points.length - 4));
  const near = points.slice(first, first + 4);
  const values = near.map((_, k) => valueAt(first + k));
  const cubic = lagrangeWeights(near, x).reduce((sum, weight, k) => sum + weight * values[k], 0);
  const changes = values.slice(1).map((value, k) => value - values[k]);
  const monotone = changes.every((change) => change >= 0) || changes.every((change) => change <= 0);
  if (!monotone || x < points[low] || x > points[high]) return cubic;
  const ends = [values[low - first], values[high - first]];
  return Math.max(Math.min(...ends), Math.min(Math.max(...ends), cubic));
}

/** `values` are in row-major order. They are also what identifies the function in a checkpoint. */
export function interpolant(
  axes: readonly (readonly number[])[],
  values: Float64Array,
): (...point: number[]) => number {
  const at = (point: readonly number[], axis: number, index: number): number =>
    axis === axes.length
      ? values[index]
      : along(axes[axis], point[axis], (k) => at(point, axis + 1, index * axes[axis].length + k));
  return Object.assign((...point: number[]) => at(point, 0, 0), { toJSON: () => [axes, values] });
}
