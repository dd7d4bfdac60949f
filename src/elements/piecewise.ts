/** Fields that are polynomials between faces, and how they are carried from one set of faces to another. */
import { firstIndex } from '../core/bisection.js';
import {
  interpolate,
  LAST,
  legendreAt,
  meetEnds,
  NODES,
  POINTS,
  slopeOf,
  synthesize,
  THETA,
  WEIGHTS,
} from './reference.js';

/** The values go field by field, element by element, point by point. Each element has its own value at a face. */
export interface Piecewise {
  readonly faces: Float64Array;
  readonly values: Float64Array;
}

/** The values of one field. */
export function pointsOf(faces: ArrayLike<number>): number {
  return (faces.length - 1) * POINTS;
}

export function offsetOf(faces: ArrayLike<number>, field: number, element: number): number {
  return field * pointsOf(faces) + element * POINTS;
}

/** A point on a face belongs to the element above it, and the high end to the last. */
export function elementAt(faces: ArrayLike<number>, x: number): number {
  return firstIndex(faces.length - 2, (element) => x < faces[element + 1]);
}

/** How far from a face a term is evaluated, so that one which jumps there shows the side that is meant. */
export function clearance(face: number, width: number): number {
  return Math.min(0.01 * width, Math.max(16 * Number.EPSILON * Math.abs(face), 1e-30 * width));
}

/** Where terms are evaluated for a point of an element. */
export function placeOf(low: number, high: number, point: number): number {
  if (point === 0) return low + clearance(low, high - low);
  return point === LAST ? high - clearance(high, high - low) : low + THETA[point] * (high - low);
}

/** A derivative of a field a fraction θ into an element. */
export function derivativeIn(
  { faces, values }: Piecewise,
  field: number,
  element: number,
  theta: number,
  order = 0,
): number {
  let [source, offset] = [values, offsetOf(faces, field, element)];
  for (let i = 0; i < order; i++) {
    [source, offset] = [slopeOf(source, offset, faces[element + 1] - faces[element]), 0];
  }
  return interpolate(source, offset, theta);
}

export function valueAt(piecewise: Piecewise, field: number, x: number, order = 0): number {
  const { faces } = piecewise;
  const element = elementAt(faces, x);
  const theta = (x - faces[element]) / (faces[element + 1] - faces[element]);
  return derivativeIn(piecewise, field, element, theta, order);
}

export function integralOf({ faces, values }: Piecewise, field: number): number {
  let total = 0;
  for (let element = 0; element < faces.length - 1; element++) {
    const offset = offsetOf(faces, field, element);
    let mean = 0;
    for (let j = 1; j <= NODES; j++) mean += WEIGHTS[j] * values[offset + j];
    total += mean * (faces[element + 1] - faces[element]);
  }
  return total;
}

const series = new Float64Array(POINTS);
const basis = new Float64Array(POINTS);

/**
 * Writes a field's polynomial on [low, high], which begins in the element `first`. Across several elements it keeps
 * their end values and their moments, so that the integral stays as it is.
 */
export function restrict(
  { faces, values }: Piecewise,
  field: number,
  first: number,
  low: number,
  high: number,
  out: Float64Array,
  at: number,
): void {
  const width = high - low;
  const read = (element: number, distance: number): number =>
    interpolate(
      values,
      offsetOf(faces, field, element),
      (low - faces[element] + distance) / (faces[element + 1] - faces[element]),
    );
  if (low === faces[first] && high === faces[first + 1]) {
    const offset = offsetOf(faces, field, first);
    for (let j = 0; j < POINTS; j++) out[at + j] = values[offset + j];
    return;
  }
  if (high <= faces[first + 1]) {
    for (let j = 0; j < POINTS; j++) out[at + j] = read(first, THETA[j] * width);
    return;
  }
  const base = read(first, 0);
  series.fill(0);
  let element = first;
  for (; ; element++) {
    const from = Math.max(low, faces[element]) - low;
    const length = Math.min(high, faces[element + 1]) - low - from;
    for (let j = 1; j <= NODES; j++) {
      const distance = from + THETA[j] * length;
      const mass = (WEIGHTS[j] * (read(element, distance) - base) * length) / width;
      legendreAt(distance / width, basis);
      for (let k = 0; k < NODES; k++) series[k] += (2 * k + 1) * mass * basis[k];
    }
    if (high <= faces[element + 1]) break;
  }
  const end = read(element, width);
  meetEnds(series, 0, end - base);
  synthesize(series, out, at);
  for (let j = 1; j <= NODES; j++) out[at + j] += base;
  out[at] = base;
  out[at + LAST] = end;
}

/** Writes the same fields between other faces. */
export function carry(from: Piecewise, faces: Float64Array, out: Float64Array): void {
  const fields = from.values.length / pointsOf(from.faces);
  for (let element = 0, first = 0; element < faces.length - 1; element++) {
    while (from.faces[first + 1] <= faces[element]) first++;
    for (let field = 0; field < fields; field++) {
      restrict(from, field, first, faces[element], faces[element + 1], out, offsetOf(faces, field, element));
    }
  }
}

export function carried(from: Piecewise, faces: Float64Array): Piecewise {
  const values = new Float64Array((from.values.length / pointsOf(from.faces)) * pointsOf(faces));
  carry(from, faces, values);
  return { faces, values };
}
