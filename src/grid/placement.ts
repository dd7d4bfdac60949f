/** Functions of the coordinates at faces and ghost nodes, which may lie outside the domain. */
import {
  add,
  apply,
  constant,
  type Expression,
  isLeaf,
  scaled,
  sub,
  withArguments,
} from '../equation/expression.js';
import { dependencies, fold, leaves, ON_SPACE, ON_STATE, substitute } from '../equation/traverse.js';
import type { Axis } from './axis.js';

/**
 * A function of the coordinates, at the given ones. Those that may lie outside the domain are wrapped on a
 * periodic axis. On any other the function is extrapolated, since it need not be defined out there.
 */
export function insideDomain(
  e: Expression,
  axes: readonly Axis[],
  point: readonly Expression[],
  outside: readonly boolean[],
): Expression {
  const at = (coordinates: readonly Expression[]): Expression =>
    substitute(e, (leaf) => (leaf.kind === 'coordinate' ? coordinates[leaf.axis] : undefined));
  const nearest = axes.map(({ interval: [low, high], periodic, step }, axis) => {
    const x = point[axis];
    if (!outside[axis]) return x;
    if (!periodic) return apply('max', constant(low), apply('min', constant(high), x));
    const turns = apply('floor', scaled(1 / (high - low), sub(x, constant(low - step / 4))));
    return apply('max', constant(low), sub(x, scaled(high - low, turns)));
  });
  const used = leaves([e], 'coordinate').map((leaf) => leaf.axis);
  if (!used.some((axis) => outside[axis] && !axes[axis].periodic)) return at(nearest);
  const inward = (count: number): Expression =>
    at(
      nearest.map((x, axis) =>
        axes[axis].periodic || !outside[axis] ? x : add(x, scaled(count, sub(x, point[axis]))),
      ),
    );
  const edge = at(nearest);
  return add(scaled(3, sub(edge, inward(1))), inward(2));
}

/** Rewrites an expression from its leaves up, but hands each largest function of the coordinates to `place`. */
export function placeTerms(
  root: Expression,
  place: (term: Expression) => Expression,
  visit: (node: Expression, args: Expression[]) => Expression = withArguments,
): Expression {
  const bitsOf = dependencies([root]);
  const plain = new Set<Expression>();
  const placed = (node: Expression, result: Expression): Expression =>
    plain.has(node) && bitsOf(node) & ON_SPACE ? place(node) : result;
  const result = fold<Expression>(root, (node, args) => {
    if (
      bitsOf(node) & ON_STATE ||
      node.kind === 'derivative' ||
      (!isLeaf(node) && !node.args.every((arg) => plain.has(arg)))
    ) {
      return visit(node, isLeaf(node) ? args : node.args.map((arg, i) => placed(arg, args[i])));
    }
    plain.add(node);
    return node;
  });
  return placed(root, result);
}
