/** A function through values on a lattice of unevenly spaced points. */

import { firstIndex } from '../../../src/core/bisection.js';
import { rowMajor } from '../../../src/core/shape.js';
import { lagrangeWeights } from '../../../src/linear/lagrange.js';
import type { Samples } from './request.js';

/** What happens past the first and the last point of an axis: the last piece goes on, the value is held, or it has this period. */
export type Beyond = 'continued' | 'held' | { readonly period: number };

/** The points that a piece goes through: a cubic, and for smooth data a polynomial of degree 7. */
const [NARROW, WIDE] = [4, 8];
/** Data are smooth if their differences of order 8 are at most this share of those of order 4. */
const SMOOTH = 0.25;
/** A piece gives way to a straight line if it magnifies its values more, as it does beside a jump given by two close points. */
const MAX_GAIN = { between: 16, beyond: 400 };
const FOURTH_DIFFERENCE = [1, -4, 6, -4, 1];
const EIGHTH_DIFFERENCE = [1, -8, 28, -56, 70, -56, 28, -8, 1];

/** The points of an axis, and the place of each one's value. */
interface Knots {
  readonly points: Float64Array;
  place(knot: number): number;
}

/** Adds the images of the points at each end beyond the other. */
function wrapped(points: Float64Array, period: number): Knots {
  const count = points.length;
  // An image that falls on a point, or next to one, would only spoil the piece.
  const margin = Math.min(points[1] - points[0], points[count - 1] - points[count - 2]) / 100;
  const below = firstIndex(count, (i) => points[i] - period > points[0] - margin);
  const above = firstIndex(count, (i) => points[i] + period > points[count - 1] + margin);
  const before = points.subarray(Math.max(0, below - WIDE), below).map((x) => x - period);
  const after = points.subarray(above, above + WIDE).map((x) => x + period);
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

function largestDifference(
  values: Float64Array,
  count: number,
  stride: number,
  weights: readonly number[],
): number {
  let largest = 0;
  for (let line = 0; line < values.length; line += count * stride) {
    for (let at = line; at < line + (count - weights.length + 1) * stride; at++) {
      let sum = 0;
      for (let k = 0; k < weights.length; k++) sum += weights[k] * values[at + k * stride];
      largest = Math.max(largest, Math.abs(sum));
    }
  }
  return largest;
}

/**
 * The kinks between cubics would make a space that adapts refine for nothing. But wide pieces magnify noise and uneven
 * steps, so they serve only data such as those of an earlier run.
 */
function widthFor(points: Float64Array, values: Float64Array, stride: number): number {
  const count = points.length;
  const step = (points[count - 1] - points[0]) / (count - 1);
  if (count < 2 * WIDE || points.some((x, i) => Math.abs(x - points[0] - i * step) > step / 100))
    return NARROW;
  const [fourth, eighth] = [FOURTH_DIFFERENCE, EIGHTH_DIFFERENCE].map((weights) =>
    largestDifference(values, count, stride, weights),
  );
  return eighth < SMOOTH * fourth ? WIDE : NARROW;
}

/** The polynomial through the nearest points of one axis. Where the four nearest are monotone, it does not overshoot them. */
class Piece {
  /** The places of the values that it needs. */
  readonly places: Int32Array;
  readonly values: Float64Array;
  private readonly knots: Knots;
  private weights: number[] = [];
  private x = Number.NaN;
  /** Among its points, the first of the four nearest, and the one just below x, or −1 if x is beyond them. */
  private near = 0;
  private low = 0;

  constructor(
    points: Float64Array,
    private readonly beyond: Beyond,
    width: number,
  ) {
    this.knots =
      typeof beyond === 'object' ? wrapped(points, beyond.period) : { points, place: (knot) => knot };
    this.places = new Int32Array(Math.min(width, this.knots.points.length));
    this.values = new Float64Array(this.places.length);
  }

  /** Returns whether that is another place than the last. */
  moveTo(given: number): boolean {
    const { points, place } = this.knots;
    const x =
      this.beyond === 'held' ? Math.max(points[0], Math.min(points[points.length - 1], given)) : given;
    if (x === this.x) return false;
    const low = firstIndex(points.length - 2, (i) => points[i + 1] > x);
    const firstOf = (width: number): number =>
      Math.max(0, Math.min(low + 1 - (width >> 1), points.length - width));
    const first = firstOf(this.places.length);
    const nodes: number[] = [];
    for (let k = 0; k < this.places.length; k++) {
      nodes[k] = points[first + k];
      this.places[k] = place(first + k);
    }
    this.x = x;
    this.weights = lagrangeWeights(nodes, x);
    const beyond = x < points[low] || x > points[low + 1];
    const gain = this.weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
    if (!(gain <= (beyond ? MAX_GAIN.beyond : MAX_GAIN.between))) {
      const line = lagrangeWeights([points[low], points[low + 1]], x);
      this.weights = nodes.map((_, k) => line[first + k - low] ?? 0);
    }
    this.near = firstOf(NARROW) - first;
    this.low = beyond ? -1 : low - first;
    return true;
  }

  evaluate(): number {
    const { weights, values, near, low } = this;
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * values[k];
    if (low < 0) return sum;
    const least = Math.min(values[low], values[low + 1]);
    const most = Math.max(values[low], values[low + 1]);
    if (sum >= least && sum <= most) return sum;
    let [rises, falls] = [false, false];
    for (let k = near + 1; k < Math.min(near + NARROW, values.length); k++) {
      rises ||= values[k] > values[k - 1];
      falls ||= values[k] < values[k - 1];
    }
    return rises && falls ? sum : Math.max(least, Math.min(most, sum));
  }
}

/** The samples are also what identifies the function in a checkpoint. Each axis has two points or more. */
export function interpolant(
  { axes, values }: Samples,
  beyond: readonly Beyond[],
): (...point: number[]) => number {
  const strides = rowMajor(axes.map(({ length }) => length));
  const pieces = axes.map(
    (points, axis) => new Piece(points, beyond[axis], widthFor(points, values, strides[axis])),
  );
  // The axes are reduced in turn. What the first ones leave is kept, since the points of a lattice share it.
  const kept = strides.map((size) => ({
    values: new Float64Array(size),
    moves: new Float64Array(size),
    move: 1,
  }));
  const reduced = (axis: number, rest: number): number => {
    const [piece, memory] = [pieces[axis], kept[axis]];
    if (memory.moves[rest] === memory.move) return memory.values[rest];
    for (let k = 0; k < piece.places.length; k++) {
      const index = piece.places[k] * strides[axis] + rest;
      piece.values[k] = axis === 0 ? values[index] : reduced(axis - 1, index);
    }
    memory.moves[rest] = memory.move;
    memory.values[rest] = piece.evaluate();
    return memory.values[rest];
  };
  const evaluate = (...point: number[]): number => {
    let moved = false;
    for (let axis = 0; axis < pieces.length; axis++) {
      moved = pieces[axis].moveTo(point[axis]) || moved;
      if (moved) kept[axis].move++;
    }
    return reduced(pieces.length - 1, 0);
  };
  return Object.assign(evaluate, { toJSON: () => [axes, values] });
}
