/** Decides, from the equations, what ties each field's elements to their neighbours. */
import { blocksOf, match } from '../../core/matching.js';
import { expandDerivatives, partial } from '../../equation/derivative.js';
import { apply, type Expression, field, isZero, mul, ONE } from '../../equation/expression.js';
import type { PointCondition } from '../../equation/point-conditions.js';
import type { Lowered } from './lowering.js';
import { SCALE } from './tables.js';

/** u_t = a·z_x, where z ≈ (b/c)·u_x stands for a derivative of u. Only the sign of a counts. */
export interface Pair {
  readonly value: number;
  readonly flux: number;
  readonly a: Expression;
  readonly b: Expression;
  readonly c: Expression;
}

export type Closure =
  /** Of order 0: each element is on its own. */
  | { readonly kind: 'pointwise' }
  /** Of order 2: the value and the slope are continuous. `equation` holds its second derivative, if one is left for it. */
  | { readonly kind: 'smooth'; readonly equation?: number }
  /** Of order 1 by other fields' equations alone: a face takes the mean of its two sides. */
  | { readonly kind: 'still' }
  /** Carried along with the other fields of its block: a face takes what arrives there. */
  | { readonly kind: 'upwind'; readonly block: readonly number[] }
  /** Of order 1 and tied to constraints: a face takes the value below it if the wind is 1, and above it if −1. */
  | { readonly kind: 'alternating'; readonly wind: number; readonly pair?: Pair }
  /** Of order 1 and fixed by constraints alone: continuous, of degree 7, with one condition at `side`. */
  | { readonly kind: 'integrated'; readonly side: 0 | 1 };

/** The coefficient of a derivative of a field in an equation. Its own derivatives are written as u_xx. */
export type Coefficients = (equation: number, index: number, order: number) => Expression;

export function coefficientsOf({ equations }: Pick<Lowered, 'equations'>): Coefficients {
  const expanded = equations.map(({ rhs }) => expandDerivatives(rhs));
  return (equation, index, order) => partial(expanded[equation], field(index, [order, 0, 0]));
}

export function sideOf({ reads }: Pick<PointCondition, 'reads'>): 0 | 1 {
  return reads[0].xi > 0 ? 1 : 0;
}

/** Gives each field of order 2 an equation that holds its second derivative: its own, unless that leaves another without. */
function secondOrder({ orders }: Lowered, coefficient: Coefficients): Map<number, Closure> {
  const holds = (equation: number, index: number): boolean => !isZero(coefficient(equation, index, 2));
  const fields = [...orders.keys()].filter((index) => orders[index] === 2);
  const others = fields.filter((index) => !holds(index, index));
  const spare = [...orders.keys()].filter((equation) => !holds(equation, equation));
  const chosen = match(others.length, spare.length, (slot, item) => holds(spare[item], others[slot]));
  const preferred = fields.map((index) =>
    others.includes(index) ? spare[chosen[others.indexOf(index)]] : index,
  );
  const fullest = match(fields.length, orders.length, (slot, equation) => holds(equation, fields[slot]));
  const equations = chosen.includes(-1) && !fullest.includes(-1) ? fullest : preferred;
  return new Map(fields.map((index, slot) => [index, { kind: 'smooth', equation: equations[slot] }]));
}

/** For a block in which some fields evolve and others are constrained. */
function alternating(
  index: number,
  block: readonly number[],
  { equations, meanings }: Lowered,
  coefficient: Coefficients,
  conditions: readonly PointCondition[],
): Closure {
  const { field: owner, order } = meanings[index];
  const chain = [...meanings.keys()].filter((member) => meanings[member].field === owner);
  if (chain.length === 3) {
    // Short waves enter at the end that has two conditions.
    const high = conditions.filter((one) => chain.includes(one.field) && sideOf(one) === 1).length;
    const wind = (high >= 2 ? 1 : -1) * (order === 0 ? 1 : -1);
    const a = coefficient(owner, chain[2], 1);
    return {
      kind: 'alternating',
      wind,
      pair: order === 1 ? undefined : { value: owner, flux: chain[2], a, b: SCALE, c: ONE },
    };
  }
  const evolves = !equations[index].constraint;
  const partner = block.find(
    (other) =>
      equations[other].constraint === evolves &&
      !isZero(mul(coefficient(index, other, 1), coefficient(other, index, 1))),
  );
  const wind = evolves ? 1 : -1;
  if (partner === undefined) return { kind: 'alternating', wind };
  const [value, flux] = evolves ? [index, partner] : [partner, index];
  const [b, c] = [coefficient(flux, value, 1), coefficient(flux, flux, 0)].map((e) => apply('abs', e));
  return { kind: 'alternating', wind, pair: { value, flux, a: coefficient(value, flux, 1), b, c } };
}

export function closuresOf(
  lowered: Lowered,
  coefficient: Coefficients,
  conditions: readonly PointCondition[],
): Closure[] {
  const { equations, orders } = lowered;
  const closures = secondOrder(lowered, coefficient);
  const first = [...orders.keys()].filter((index) => orders[index] === 1);
  const leads = (from: number, to: number): boolean => !isZero(coefficient(from, to, 1));
  const timeless = equations.every(({ constraint }) => constraint);
  for (const [i, block] of blocksOf(first, leads).entries()) {
    const index = first[i];
    const constrained = block.filter((member) => equations[member].constraint).length;
    const still = !timeless && block.length === 1 && !leads(index, index);
    if (still) closures.set(index, { kind: 'still' });
    else if (constrained === 0) closures.set(index, { kind: 'upwind', block });
    else if (constrained < block.length)
      closures.set(index, alternating(index, block, lowered, coefficient, conditions));
    else {
      const own = conditions.find((condition) => condition.field === index);
      closures.set(index, { kind: 'integrated', side: own ? sideOf(own) : 0 });
    }
  }
  return orders.map((_, index) => closures.get(index) ?? { kind: 'pointwise' });
}
