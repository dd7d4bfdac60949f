/** A function through values on a lattice of unevenly spaced points. */

import { firstIndex } from '../../../src/core/bisection.js';
import { rowMajor } from '../../../src/core/shape.js';
import { lagrangeWeights } from '../../../src/linear/lagrange.js';
import type { Samples } from './request.js';

/** What happens past the first and the last point of an axis: the cubic goes on, the value is held, or it has this period. */
export type Beyond = 'continued' | 'held' | { readonly period: number };

const STENCIL = 4;

/** The points of an axis, and the place of each one's value. */
interface Knots {
  readonly points: Float64Array;
  place(knot: number): number;
}

/** Adds the images of the points at each end beyond the other. */
function wrapped(points: Float64Array, period: number): Knots {
  const count = points.length;
  // An image that falls on a point, or next to one, would only spoil the cubic.
  const margin = Math.min(points[1] - points[0], points[count - 1] - points[count - 2]) / 100;
  const below = firstIndex(count, (i) => points[i] - period > points[0] - margin);
  const above = firstIndex(count, (i) => points[i] + period > points[count - 1] + margin);
  const before = points.subarray(Math.max(0, below - STENCIL), below).map((x) => x - period);
  const after = points.subarray(above, above + STENCIL).map((x) => x + period);
  const all = new Float64Array(before.length + count + after.length);
  all.set(before);
  all.set(points, before.length);
  all.set(after, before.length + count);
  return {
    points: all,
    place(knot) {
      const own = knot - before.length;
      return own < 0 ? below + own : own < count ? own : above + own - count;
    },
  };
}

/** The cubic through the four nearest points of one axis. Where those are monotone, it does not overshoot them. */
class Cubic {
  /** The places of the values that it needs. */
  readonly places: number[] = [];
  readonly values = new Float64Array(STENCIL);
  private readonly knots: Knots;
  private weights: number[] = [];
  private x = Number.NaN;
  /** Which of the four lies just below x; −1 if x is beyond them. */
  private low = 0;

  constructor(
    points: Float64Array,
    private readonly beyond: Beyond,
  ) {
    this.knots =
      typeof beyond === 'object' ? wrapped(points, beyond.period) : { points, place: (knot) => knot };
  }

  moveTo(given: number): void {
    const { points, place } = this.knots;
    const x =
      this.beyond === 'held' ? Math.max(points[0], Math.min(points[points.length - 1], given)) : given;
    if (x === this.x) return;
    const low = firstIndex(points.length - 2, (i) => points[i + 1] > x);
    const first = Math.max(0, Math.min(low - 1, points.length - STENCIL));
    const near: number[] = [];
    for (let k = 0; k < Math.min(STENCIL, points.length); k++) {
      near[k] = points[first + k];
      this.places[k] = place(first + k);
    }
    this.x = x;
    this.weights = lagrangeWeights(near, x);
    this.low = x < points[low] || x > points[low + 1] ? -1 : low - first;
  }

  evaluate(): number {
    const { weights, values, low } = this;
    let [cubic, rises, falls] = [0, false, false];
    for (let k = 0; k < weights.length; k++) {
      cubic += weights[k] * values[k];
      rises ||= k > 0 && values[k] > values[k - 1];
      falls ||= k > 0 && values[k] < values[k - 1];
    }
    if (low < 0 || (rises && falls)) return cubic;
    const [a, b] = [values[low], values[low + 1]];
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), cubic));
  }
}

/** The samples are also what identifies the function in a checkpoint. Each axis has two points or more. */
export function interpolant(
  { axes, values }: Samples,
  beyond: readonly Beyond[],
): (...point: number[]) => number {
  const cubics = axes.map((points, axis) => new Cubic(points, beyond[axis]));
  const strides = rowMajor(axes.map(({ length }) => length));
  const at = (axis: number, origin: number): number => {
    const cubic = cubics[axis];
    for (let k = 0; k < cubic.places.length; k++) {
      const index = origin + cubic.places[k] * strides[axis];
      cubic.values[k] = axis === cubics.length - 1 ? values[index] : at(axis + 1, index);
    }
    return cubic.evaluate();
  };
  const evaluate = (...point: number[]): number => {
    for (let axis = 0; axis < cubics.length; axis++) cubics[axis].moveTo(point[axis]);
    return at(0, 0);
  };
  return Object.assign(evaluate, { toJSON: () => [axes, values] });
}
