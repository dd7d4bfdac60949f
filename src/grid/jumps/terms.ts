/** Picks out the terms of a flux that jump along an axis. */
import { collectTerms } from '../../equation/collect.js';
import { add, argumentsOf, type Expression, isOperation, isZero } from '../../equation/expression.js';
import { switchOf } from '../../equation/stops.js';
import { annotate, dependencies, fold, ON_STATE, ON_TIME } from '../../equation/traverse.js';
import type { Axis } from '../axis.js';
import { isOpaque, JumpFinder } from './finder.js';

export function isComparison(node: Expression): boolean {
  return isOperation(node, 'less') || isOperation(node, 'lessOrEqual');
}

export function isStaircase(node: Expression): boolean {
  return isOperation(node, 'floor') || isOperation(node, 'sign');
}

/** Whether a node is if(a < 0, a, −a), which is continuous. `sech` is built from it. */
function isReflection(node: Expression): boolean {
  if (!isOperation(node, 'if')) return false;
  const [condition, first, second] = node.args;
  const [a, b] = argumentsOf(condition);
  return isComparison(condition) && a === first && isZero(b) && isZero(collectTerms(add(first, second)));
}

/**
 * The largest terms of the coordinates alone that are found to jump, and the switches that move with t, which
 * cannot be examined in advance.
 */
export function jumpingTerms(flux: Expression, axes: readonly Axis[], axis: number): Expression[] {
  const bitsOf = dependencies([flux]);
  const isFixed = (node: Expression): boolean => !(bitsOf(node) & (ON_STATE | ON_TIME));
  const isAlong = (node: Expression): boolean => (bitsOf(node) & (1 << axis)) !== 0;
  const maySwitch = annotate<boolean>(
    [flux],
    (node, args) =>
      args.includes(true) || (isAlong(node) && (isOpaque(node) || switchOf(node) !== undefined)),
  );
  const candidates = fold<Expression[]>(flux, (node, args) => {
    if (!maySwitch(node)) return [];
    const moving = !(bitsOf(node) & ON_STATE) && (isComparison(node) || isStaircase(node));
    if (isFixed(node) || moving) return [node];
    return [...new Set(args.slice(isReflection(node) ? 1 : 0).flat())];
  });
  return candidates.filter((term) => !isFixed(term) || new JumpFinder([term], axes, axis).findsAny());
}
