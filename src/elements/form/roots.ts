/** Beside a front into emptiness a polynomial undershoots, and a root must survive that. */
import {
  apply,
  argumentsOf,
  constantValue,
  type Expression,
  isOperation,
  withArguments,
  ZERO,
} from '../../equation/expression.js';
import { dependencies, fold, nodes, ON_STATE } from '../../equation/traverse.js';

/** The roots and fractional powers of terms that depend on the state. */
function rootsIn(e: Expression): Expression[] {
  const bitsOf = dependencies([e]);
  return nodes([e]).filter((node) => {
    const [base, exponent] = argumentsOf(node);
    const fractional =
      isOperation(node, 'sqrt') ||
      (isOperation(node, 'pow') && !Number.isInteger(constantValue(exponent) ?? 0));
    return fractional && bitsOf(base) & ON_STATE;
  });
}

export function radicandsOf(e: Expression): Expression[] {
  return rootsIn(e).map((root) => argumentsOf(root)[0]);
}

/** Takes the root of a negative number as that of zero. */
export function clipped(e: Expression): Expression {
  const roots = new Set(rootsIn(e));
  return fold<Expression>(e, (node, args) =>
    withArguments(node, roots.has(node) ? args.with(0, apply('max', args[0], ZERO)) : args),
  );
}

/** Whether a field stands in a denominator, a logarithm or a negative power, so that an undershoot may cross a pole. */
export function hasPoles(e: Expression): boolean {
  const bitsOf = dependencies([e]);
  return nodes([e]).some((node) => {
    const [a, b] = argumentsOf(node);
    if (isOperation(node, 'div')) return bitsOf(b) & ON_STATE && !isOperation(b, 'if');
    return (
      (isOperation(node, 'log') || (isOperation(node, 'pow') && (constantValue(b) ?? 0) < 0)) &&
      bitsOf(a) & ON_STATE
    );
  });
}
