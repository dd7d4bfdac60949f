/**
 * The linear part of an equation with its coefficients frozen, which Botchev picks by hand. In each term with a
 * derivative, one factor under the highest derivative stays live: u*u_x becomes u·v_x, and dx(u^2) becomes dx(u·v).
 * Other terms are linearized.
 */

import { chainRule } from './derivative.js';
import { div, type Expression, isLeaf, isOperation, isZero, mul, totalOrder, ZERO } from './expression.js';
import { fold } from './traverse.js';

interface Parts {
  /** The highest derivative of a field; −1 if there is no field. */
  readonly order: number;
  readonly linearized: Expression;
  /** With one factor of each product live, as under a derivative. */
  readonly single: Expression;
  readonly frozen: Expression;
}

export function freeze(root: Expression): Expression {
  return fold<Parts>(root, (node, args) => {
    if (isLeaf(node)) {
      const live: Expression = node.kind === 'field' ? { ...node, role: 'direction' } : ZERO;
      const order = node.kind === 'field' ? totalOrder(node) : -1;
      return { order, linearized: live, single: live, frozen: live };
    }
    const highest = Math.max(-1, ...args.map((arg) => arg.order));
    const order = node.kind === 'derivative' && highest >= 0 ? highest + 1 : highest;
    const change = (kind: Exclude<keyof Parts, 'order'>): Expression =>
      chainRule(
        node,
        args.map((arg) => arg[kind]),
      );
    const linearized = change('linearized');
    const pick = (kind: 'single' | 'frozen'): Expression => {
      const [a, b] = node.args;
      if (node.kind === 'derivative') return change('single');
      if (isOperation(node, 'mul'))
        return args[0].order > args[1].order ? mul(args[0][kind], b) : mul(a, args[1][kind]);
      if (isOperation(node, 'div') && args[0].order >= args[1].order) return div(args[0][kind], b);
      const additive = (['add', 'sub', 'neg', 'if'] as const).some((operator) => isOperation(node, operator));
      return additive ? change(kind) : linearized;
    };
    return {
      order,
      linearized,
      single: isZero(linearized) ? ZERO : pick('single'),
      frozen: order > 0 ? pick('frozen') : linearized,
    };
  }).frozen;
}
