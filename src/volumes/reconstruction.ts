/** The values of the fields at the two faces of a cell, from five averages: WENO-Z (Borges, Carmona, Costa and Don, 2008). */
import type { Interval } from '../core/state.js';
import {
  add,
  apply,
  constant,
  div,
  type Expression,
  greater,
  lesser,
  mul,
  ONE,
  scaled,
  sub,
  sum,
  ZERO,
} from '../equation/expression.js';

/** One field, around a cell. */
export interface Row {
  /** The averages from two cells below to two above. */
  readonly averages: readonly Expression[];
  /** The inverse of the field's size. */
  readonly unit: Expression;
  readonly bounds: Interval | undefined;
}

export type Faces = readonly [low: Expression, high: Expression];

/** The weights that give the fifth order, from the stencil that lies farthest from a face. */
const IDEAL = [0.1, 0.6, 0.3];
/** Variations under the root of this share of a field are rounding. */
const FLAT = 1e-28;
/** The largest share of a cell that a wave may cross in one stage. The bounds are kept up to there. */
export const COURANT = 0.4;
/** A field of a system is taken as level where it is this near its lower bound, since others may be divided by it. */
const DRY = 1e-5;

const square = (e: Expression): Expression => mul(e, e);

function differencesOf({ averages }: Row): Expression[] {
  return averages.slice(1).map((value, i) => sub(value, averages[i]));
}

/** Of each of the three parabolas (Jiang and Shu, 1996). */
function roughnessOf(row: Row): Expression[] {
  const [a, b, c, d] = differencesOf(row);
  const parts = [
    [sub(b, a), sub(scaled(3, b), a)],
    [sub(c, b), add(b, c)],
    [sub(d, c), sub(scaled(3, c), d)],
  ];
  return parts.map(([bend, slope]) =>
    mul(square(row.unit), add(scaled(13 / 3, square(bend)), square(slope))),
  );
}

/** The weights 1 + (τ/β)², over their common denominator. */
function trustOf(rows: readonly Row[]): Expression[] {
  const each = rows.map(roughnessOf);
  const roughness = IDEAL.map((_, k) => sum([...each.map((own) => own[k]), constant(FLAT)]));
  const [squares, gap] = [roughness.map(square), square(sub(roughness[0], roughness[2]))];
  return squares.map((own, k) => mul(add(own, gap), mul(squares[(k + 1) % 3], squares[(k + 2) % 3])));
}

/** How far the value at the face ahead lies from the average. The differences and the trust run toward that face. */
function riseOf([a, b, c, d]: readonly Expression[], trust: readonly Expression[]): Expression {
  const weights = trust.map((own, k) => scaled(IDEAL[k], own));
  const rises = [sub(scaled(5, b), scaled(2, a)), add(b, scaled(2, c)), sub(scaled(4, c), d)];
  return mul(sum(rises.map((rise, k) => mul(weights[k], rise))), div(constant(1 / 6), sum(weights)));
}

/** The share of the rises that keeps the next averages within the bounds (Zhang and Shu, 2010). */
function shareOf({ averages, bounds, unit }: Row, [low, high]: Faces, coupled: boolean): Expression {
  const middle = scaled(-COURANT / (1 - 2 * COURANT), add(low, high));
  const shares = (bounds ?? []).map((bound, side) => {
    if (!Number.isFinite(bound)) return ONE;
    const outward = (e: Expression): Expression => scaled(2 * side - 1, e);
    const room = greater(ZERO, outward(sub(constant(bound), averages[2])));
    const reach = [low, high, middle].map(outward).reduce(greater);
    const share = apply('if', apply('less', room, reach), div(room, reach), ONE);
    return coupled && side === 0
      ? apply('if', apply('less', mul(unit, room), constant(DRY)), ZERO, share)
      : share;
  });
  return shares.reduce(least, ONE);
}

function least(a: Expression, b: Expression): Expression {
  return a === ONE || b === ONE ? (a === ONE ? b : a) : lesser(a, b);
}

/** Fields that travel together share their weights, so that a jump in one is a jump in all. */
export function reconstructed(rows: readonly Row[]): Faces[] {
  const trust = trustOf(rows);
  const rises = rows.map((row): Faces => {
    const differences = differencesOf(row);
    return [scaled(-1, riseOf(differences.toReversed(), trust.toReversed())), riseOf(differences, trust)];
  });
  const share = rows.map((row, i) => shareOf(row, rises[i], rows.length > 1)).reduce(least);
  return rows.map(({ averages }, i) => [
    add(averages[2], mul(share, rises[i][0])),
    add(averages[2], mul(share, rises[i][1])),
  ]);
}
