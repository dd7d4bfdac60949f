/** Which way information crosses an end of the domain, judged from the initial data. */
import { EigenvalueDecomposition } from 'ml-matrix';
import { expandDerivatives, partial } from '../equation/derivative.js';
import type { Evolution, InitialData } from '../equation/evolution.js';
import {
  constant,
  coordinate,
  derivative,
  differentiated,
  type Expression,
  type Field,
  field,
  TIME,
  ZERO,
} from '../equation/expression.js';
import { scalarFunction } from '../equation/tape.js';
import { dependsOn, ON_TIME, substitute } from '../equation/traverse.js';

/** Where along each other axis a face is looked at. */
const FACE_POINTS = [0.03, 0.27, 0.5, 0.73, 0.97];
/** A speed under this share of the speeds inside the domain is zero up to rounding. */
const STILL = 1e-9;

type Equations = Omit<Evolution, 'conditions'>;

/** A derivative of initial data near a point, given as shares of the domain. Nodal data count as flat. */
function initially(data: InitialData, { orders }: Field, shares: readonly number[]): Expression {
  if (!('values' in data)) {
    const axes = orders.flatMap((order, axis) => Array<number>(order).fill(axis));
    return expandDerivatives(axes.reduce((e, axis) => derivative(axis, e), data));
  }
  const index = data.shape.reduce(
    (at, extent, axis) => at * extent + Math.round(shares[axis] * (extent - 1)),
    0,
  );
  return orders.some((order) => order > 0) ? ZERO : constant(data.values[index]);
}

function valueAt(
  { domain, initial }: Equations,
  e: Expression,
  t: number,
  shares: readonly number[],
): number {
  const known = substitute(e, (leaf) =>
    leaf.kind === 'field' ? initially(initial[leaf.index], leaf, shares) : undefined,
  );
  // Before the span is known t is NaN, which must not reach the user's functions.
  if (Number.isNaN(t) && dependsOn(known, ON_TIME)) return t;
  const point = domain.map(([low, high], axis) =>
    shares[axis] === 1 ? high : low + shares[axis] * (high - low),
  );
  return scalarFunction(known, [TIME, ...domain.map((_, axis) => coordinate(axis))])(t, ...point);
}

/**
 * For the matrix that multiplies the derivatives of one order of some fields in their own equations: the signs
 * of its eigenvalues, at several points of one end of an axis. A sign is 0 where it cannot be told.
 */
export function eigenvalueSigns(
  problem: Equations,
  fields: readonly number[],
  order: number,
  { axis, side, t }: { axis: number; side: 0 | 1; t: number },
): number[][] {
  const matrix = fields.map((row) => {
    const rhs = expandDerivatives(problem.equations[row].rhs);
    return fields.map((column) => partial(rhs, differentiated(field(column), axis, order)));
  });
  const eigenvalues = (shares: readonly number[]): number[] => {
    const values = matrix.map((row) => row.map((entry) => valueAt(problem, entry, t, shares)));
    if (!values.flat().every(Number.isFinite)) return fields.map(() => 0);
    return new EigenvalueDecomposition(values).realEigenvalues;
  };
  const inside = FACE_POINTS.flatMap((share) => eigenvalues(problem.domain.map(() => share)));
  const still = STILL * Math.max(...inside.map(Math.abs));
  const face = problem.domain.reduce<number[][]>(
    (points, _, other) =>
      points.flatMap((point) => (other === axis ? [side] : FACE_POINTS).map((share) => [...point, share])),
    [[]],
  );
  return face.map((shares) =>
    eigenvalues(shares).map((value) => (Math.abs(value) > still ? Math.sign(value) : 0)),
  );
}
