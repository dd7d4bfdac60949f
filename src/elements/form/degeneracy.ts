/**
 * Where a diffusivity falls to zero with its field, the front is a kink, and a polynomial undershoots beside it. Two
 * guards keep that harmless. Neither changes anything where the solution is resolved.
 */
import {
  apply,
  constantValue,
  type Expression,
  isOperation,
  mul,
  scaled,
  sub,
  withArguments,
  ZERO,
} from '../../equation/expression.js';
import { dependencies, dependsOn, fold, nodes, ON_STATE } from '../../equation/traverse.js';
import { slope } from './lowering.js';
import { SPACING } from './tables.js';

/** A diffusivity is at least this share of what it changes by across an element. */
const LEAST_SHARE = +(process.env.LS ?? 0.1);

/** What to add to a diffusivity that depends on the state, so that it is neither negative nor too small to hold a front. */
export function supplement(diffusivity: Expression): Expression {
  if (!dependsOn(diffusivity, ON_STATE)) return ZERO;
  const least = scaled(LEAST_SHARE, mul(SPACING, apply('abs', slope(diffusivity))));
  return apply('max', sub(least, diffusivity), ZERO);
}

/** The arguments of those roots and fractional powers that depend on the state. */
export function radicandsOf(root: Expression): Expression[] {
  const bitsOf = dependencies([root]);
  return nodes([root]).flatMap((node) => {
    const fractional = isOperation(node, 'pow') && !Number.isInteger(constantValue(node.args[1]) ?? 0);
    if (!(fractional || isOperation(node, 'sqrt')) || node.kind !== 'operation') return [];
    return bitsOf(node.args[0]) & ON_STATE ? [node.args[0]] : [];
  });
}

/** Takes the root of an undershoot as that of zero. */
export function clipped(root: Expression): Expression {
  const radicands = new Set(radicandsOf(root));
  return fold<Expression>(root, (node, args) => {
    const isRoot = (isOperation(node, 'pow') || isOperation(node, 'sqrt')) && radicands.has(node.args[0]);
    return withArguments(node, isRoot ? args.with(0, apply('max', args[0], ZERO)) : args);
  });
}
