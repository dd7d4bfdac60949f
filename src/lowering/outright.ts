/** Solves an equation for a derivative of a field, and puts the result in the place of that and of its derivatives. */
import { expandDerivatives, partial } from '../equation/derivative.js';
import {
  div,
  type Expression,
  type Field,
  field,
  isZero,
  neg,
  nested,
  totalOrder,
} from '../equation/expression.js';
import { fieldsIn, leafKey, substitute } from '../equation/traverse.js';
import type { LooseCondition } from './draft.js';
import { without } from './rates.js';

/** Whether a leaf is another, or a derivative of it. */
export function isFrom(leaf: Field, base: Field): boolean {
  return leaf.index === base.index && leaf.orders.every((order, axis) => order >= base.orders[axis]);
}

/** What `0 = residual` says that a leaf is, if it holds that linearly and holds no derivative of it. */
export function solvedFor(residual: Expression, base: Field): Expression | undefined {
  const expanded = expandDerivatives(residual);
  const slope = partial(expanded, base);
  const others = [
    ...fieldsIn([slope]),
    ...fieldsIn([expanded]).filter((leaf) => leafKey(leaf) !== leafKey(base)),
  ];
  if (isZero(slope) || others.some((leaf) => isFrom(leaf, base))) return undefined;
  return div(without(totalOrder(base) > 0 ? expanded : residual, [base]), neg(slope));
}

/** With a value for a leaf, wherever that leaf or a derivative of it is `wanted`. */
export function replaced(
  root: Expression,
  base: Field,
  value: Expression,
  wanted: (leaf: Field) => boolean = () => true,
): Expression {
  return substitute(root, (leaf) => {
    if (leaf.kind !== 'field' || !isFrom(leaf, base) || !wanted(leaf)) return undefined;
    const [x, y, z] = leaf.orders.map((order, axis) => order - base.orders[axis]);
    return nested(value, [x, y, z]);
  });
}

/** A derivative of a field along one axis. */
export function normalDerivative(index: number, axis: number, order: number): Field {
  const [x, y, z] = [0, 0, 0].with(axis, order);
  return field(index, [x, y, z]);
}

export function atSameEnd(a: LooseCondition, b: LooseCondition): boolean {
  return a.axis === b.axis && a.side === b.side;
}

/** Where ψ = 0 along a wall, lap(ψ) = 0 is ψ_nn = 0: what is given outright has known derivatives along the wall. */
export function withoutTangents(condition: LooseCondition, all: readonly LooseCondition[]): LooseCondition {
  const { axis } = condition;
  let residual = expandDerivatives(condition.residual);
  for (const other of all.filter((one) => one !== condition && atSameEnd(one, condition))) {
    const [base, ...rest] = fieldsIn([expandDerivatives(other.residual)]);
    const value = base && rest.length === 0 && solvedFor(other.residual, base);
    if (!value) continue;
    const tangential = (leaf: Field): boolean =>
      leaf.orders[axis] === base.orders[axis] && totalOrder(leaf) > totalOrder(base);
    residual = expandDerivatives(replaced(residual, base, value, tangential));
  }
  return { ...condition, residual };
}

/** The conditions after a substitution. */
export function rewritten(
  conditions: readonly LooseCondition[],
  rewrite: (condition: LooseCondition) => Expression,
): LooseCondition[] {
  const put = conditions.map((one) => ({ ...one, residual: rewrite(one) }));
  return put.map((one, i) => (one.residual === conditions[i].residual ? one : withoutTangents(one, put)));
}
