/** What turns central differences of a flow into upwind ones: a flux against each jump, in proportion to the speed. */
import {
  apply,
  div,
  type Expression,
  field,
  isZero,
  mul,
  scaled,
  sum,
  ZERO,
} from '../../equation/expression.js';
import { dependsOn, fieldsIn, leaves, ON_SPACE, ON_STATE } from '../../equation/traverse.js';
import { ringJump, skewing } from './across.js';
import type { EndValues } from './end.js';
import type { Lowering } from './lowering.js';
import { isAlong, type Term } from './terms.js';

/**
 * A value that is given must not act where the flow leaves. A slope that is given must act where the flow enters,
 * however weak the diffusion through which it otherwise would.
 */
function atEnd(end: EndValues, row: number, velocity: Expression): Expression {
  const [condition, ...others] = end.conditions.filter((one) => one.field === row);
  if (!condition || others.length > 0 || isZero(velocity)) return ZERO;
  const outward = scaled(
    -end.normal,
    dependsOn(velocity, ON_SPACE | ON_STATE) ? end.trace(velocity) : velocity,
  );
  if (condition.level === 0)
    return scaled(end.normal, mul(apply('max', ZERO, outward), end.change(field(row))));
  if (condition.capacity || fieldsIn([condition.residual]).length > 1) return ZERO;
  return mul(
    apply('max', ZERO, scaled(-1, outward)),
    div(end.change(end.normalDerivative(row, 1)), end.gain),
  );
}

/** The term to add to the equation of a field. A backward run has `direction` −1. */
export function upwinding(
  lowering: Lowering,
  terms: readonly Term[],
  row: number,
  axis: number,
  direction: number,
): Expression {
  const orders = lowering.orders[axis];
  const between = (from: number, to: number): Expression[] =>
    terms
      .filter((term) => term.row === from && term.column === to && isAlong(term, axis, 1))
      .map(({ outer, inner }) => scaled(direction, mul(outer, inner)));
  const own = between(row, row);
  // Two fields of order 1 that drive each other make waves, whose speed does not depend on their units.
  const waves = orders.flatMap((order, other) =>
    other === row || order > 1 || orders[row] > 1
      ? []
      : [apply('sqrt', apply('abs', mul(sum(between(row, other)), sum(between(other, row)))))],
  );
  const speed = sum([apply('abs', sum(own)), ...waves]);
  if (isZero(speed) || orders[row] > 2) return ZERO;
  const [below, above] = lowering.beside(axis, speed);
  const atJoints = mul(
    scaled(orders[row] > 1 ? 1 : 0.5, apply('max', below, above)),
    lowering.jump(axis, lowering.fields[row]),
  );
  const plain = own.filter((e) => !leaves([e], 'load').some(({ slot }) => lowering.derivatives.has(slot)));
  const atEnds = lowering.ends[axis].map((end) => atEnd(end, row, sum(plain)));
  const atPoles = lowering.ends[axis].map((end) => ringJump(lowering, end, row, speed));
  const damping = sum([lowering.difference(axis, ZERO, atJoints, atEnds), ...atPoles]);
  return sum([scaled(direction, damping), skewing(lowering, terms, row, axis)]);
}
