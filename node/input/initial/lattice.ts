/** Puts values that come with their coordinates, in any order, on a lattice. */

import { firstIndex } from '../../../src/core/bisection.js';
import { InputError } from '../../../src/core/errors.js';
import { volume } from '../../../src/core/shape.js';
import type { Samples } from './request.js';

/** Numbers that differ by less than this share of their size are one. */
const ROUNDING = 1e-14;
/** The share of an axis by which the points of a mesh, in single precision, may stray from their lines. */
const JITTER = 1e-6;

export function isIncreasing(numbers: Float64Array): boolean {
  return numbers.every((number, i) => i === 0 || (!alike(number, numbers[i - 1]) && number > numbers[i - 1]));
}

function alike(a: number, b: number): boolean {
  return Math.abs(a - b) <= ROUNDING * Math.abs(a);
}

/** The first of each run of sorted numbers that lie within a share of their whole range. */
function distinct(numbers: Float64Array, share: number): Float64Array {
  const sorted = numbers.toSorted();
  const gap = share * (sorted[sorted.length - 1] - sorted[0]);
  let count = 1;
  for (const number of sorted)
    if (number - sorted[count - 1] > gap && !alike(number, sorted[count - 1])) sorted[count++] = number;
  return sorted.slice(0, count);
}

/** Whether some point comes more than once, as far as the number of rows shows. */
export function repeatsPoints(coordinates: readonly Float64Array[]): boolean {
  return (
    coordinates.length === 0 ||
    volume(coordinates.map((column) => distinct(column, 0).length)) < coordinates[0].length
  );
}

/** All numbers must be finite. `conflict` makes the error for a row that gives its point a second value. */
export function latticeOf(
  path: string,
  coordinates: readonly Float64Array[],
  given: Float64Array,
  conflict: (row: number) => InputError,
): Samples {
  if (coordinates.length === 1 && isIncreasing(coordinates[0])) return { axes: coordinates, values: given };
  const sizeOf = (axes: readonly Float64Array[]): number => volume(axes.map(({ length }) => length));
  let axes = coordinates.map((column) => distinct(column, 0));
  if (sizeOf(axes) > given.length) axes = coordinates.map((column) => distinct(column, JITTER));
  const remedy = 'Give a value at every combination of the coordinates, as an export on a regular grid does.';
  if (sizeOf(axes) > given.length) {
    throw new InputError(
      `${path} has ${given.length} values, but its coordinates make a lattice of ${sizeOf(axes)} points. ${remedy}`,
    );
  }
  const values = new Float64Array(sizeOf(axes)).fill(Number.NaN);
  for (let row = 0; row < given.length; row++) {
    let at = 0;
    for (let axis = 0; axis < axes.length; axis++) {
      const [points, x] = [axes[axis], coordinates[axis][row]];
      at = at * points.length + firstIndex(points.length, (i) => points[i] > x) - 1;
    }
    if (!Number.isNaN(values[at]) && !alike(values[at], given[row])) throw conflict(row);
    values[at] = given[row];
  }
  if (values.includes(Number.NaN))
    throw new InputError(`${path} leaves out some points of its lattice. ${remedy}`);
  return { axes, values };
}
