/**
 * A constraint of order 2 whose field has order 4 elsewhere, as 0 = m − lap(ψ) beside m_t = lap(lap(ψ)), could not be
 * solved under both conditions of that field. So it serves to lower the order, which leaves m_t = lap(m).
 */
import { collectTerms } from '../equation/collect.js';
import { expandDerivatives, partial } from '../equation/derivative.js';
import { fieldOrders } from '../equation/evolution.js';
import { type Expression, type Field, isZero, totalOrder } from '../equation/expression.js';
import { fieldsIn } from '../equation/traverse.js';
import type { Plain } from './draft.js';
import { isFrom, normalDerivative, replaced, solvedFor } from './outright.js';
import { without } from './rates.js';

/** Long division: no derivative of the base is left, nor any term that has cancelled. */
function remainder(root: Expression, base: Field, value: Expression): Expression {
  const high = (leaf: Field): boolean => isFrom(leaf, base) && totalOrder(leaf) > totalOrder(base);
  let rest = expandDerivatives(root);
  if (!fieldsIn([rest]).some(high)) return root;
  while (fieldsIn([rest]).some(high)) rest = expandDerivatives(replaced(rest, base, value, high));
  return without(
    rest,
    fieldsIn([rest]).filter((leaf) => leaf.index === base.index && isZero(collectTerms(partial(rest, leaf)))),
  );
}

function reducedIn(plain: Plain, index: number): Plain {
  const { rhs, constraint } = plain.equations[index];
  const walled = [...plain.domain.keys()].filter((axis) => !plain.periodic[axis]);
  const axis = walled.find((one) => constraint && fieldOrders(plain, one)[index] === 4);
  if (axis === undefined) return plain;
  const base = normalDerivative(index, axis, 2);
  const value = solvedFor(rhs, base);
  if (!value) return plain;
  const equations = plain.equations.map((one) => ({ ...one, rhs: remainder(one.rhs, base, value) }));
  return walled.every((one) => fieldOrders({ equations }, one)[index] <= 2) ? { ...plain, equations } : plain;
}

export function reduced(plain: Plain): Plain {
  return [...plain.fields.keys()].reduce(reducedIn, plain);
}
