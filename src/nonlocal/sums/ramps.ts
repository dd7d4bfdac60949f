/**
 * On fixed points, the sum of a step such as `u > 0.5` would jump whenever the step passes one. So it is spread into a ramp
 * about two points wide, which errs to the second order in their spacing.
 */
import { expandDerivatives } from '../../equation/derivative.js';
import {
  add,
  apply,
  constant,
  derivative,
  div,
  type Expression,
  isOperation,
  mul,
  ONE,
  power,
  scaled,
  sub,
  sum,
  withArguments,
} from '../../equation/expression.js';
import { isComparison } from '../../equation/stops.js';
import { dependsOn, fold, nodes, ON_STATE } from '../../equation/traverse.js';
import { isPlain } from '../../foresight/pivots.js';
import { slidingSwitches } from './crossings.js';

/** Half the width of a ramp, in spacings. */
const REACH = 1.5;

/** Rises smoothly from 0 to 1 as s passes through zero. */
function ramp(s: Expression, sharp: Expression, spacings: readonly Expression[]): Expression {
  const changes = spacings.map((spacing, axis) =>
    power(mul(spacing, expandDerivatives(derivative(axis, s))), 2),
  );
  const width = scaled(REACH, apply('sqrt', sum(changes)));
  const z = div(s, width);
  return apply(
    'if',
    apply('less', apply('abs', s), width),
    add(constant(0.5), scaled(0.25, mul(z, sub(constant(3), mul(z, z))))),
    sharp,
  );
}

/** Whether a branch of an `if` is sure to be finite on the other side too. */
function canExtend(branch: Expression): boolean {
  return nodes([branch]).every((node) => isPlain(node) || !dependsOn(node, ON_STATE));
}

export function ramped(root: Expression, spacings: readonly Expression[]): Expression {
  return fold<{ sharp: Expression; soft: Expression }>(root, (node, args) => {
    const [first, a, b] = args;
    if (isComparison(node) && slidingSwitches(node).length > 0)
      return { sharp: node, soft: ramp(sub(a.sharp, first.sharp), node, spacings) };
    if (!isOperation(node, 'if'))
      return {
        sharp: node,
        soft: withArguments(
          node,
          args.map(({ soft }) => soft),
        ),
      };
    const blends =
      isComparison(first.sharp) && first.soft !== first.sharp && canExtend(a.sharp) && canExtend(b.sharp);
    const soft = blends
      ? add(mul(first.soft, a.soft), mul(sub(ONE, first.soft), b.soft))
      : apply('if', first.sharp, a.soft, b.soft);
    return { sharp: node, soft };
  }).soft;
}
