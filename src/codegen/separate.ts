/**
 * Splits exp(−a(x)² − b(y)²) into a product of factors along one axis each, which a kernel then keeps in small
 * tables. Only terms that cannot be positive are split, so that no factor overflows where the whole would not.
 */
import {
  apply,
  argumentsOf,
  constantValue,
  type Expression,
  isOperation,
  mul,
  scaled,
  sum,
  withArguments,
} from '../equation/expression.js';
import { annotate, dependencies, ON_SPACE, ON_STATE } from '../equation/traverse.js';

const MAX_TERMS = 12;

/** The terms of an expression if each is a square with a negative factor; nothing otherwise. */
function negativeSquares(root: Expression): Expression[] | undefined {
  const terms: Expression[] = [];
  const pending: [number, Expression][] = [[1, root]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [factor, e] = next;
    const [a, b] = argumentsOf(e);
    const number = isOperation(e, 'mul') ? constantValue(a) : undefined;
    if (terms.length + pending.length > MAX_TERMS) return undefined;
    if (isOperation(e, 'add') || isOperation(e, 'sub'))
      pending.push([factor, a], [e.operator === 'add' ? factor : -factor, b]);
    else if (isOperation(e, 'neg')) pending.push([-factor, a]);
    else if (number !== undefined) pending.push([factor * number, b]);
    else if (isOperation(e, 'mul') && a === b && factor < 0) terms.push(scaled(factor, e));
    else return undefined;
  }
  return terms;
}

export function separateGaussians(roots: readonly Expression[]): Expression[] {
  const bitsOf = dependencies(roots);
  const rewritten = annotate<Expression>(roots, (node, args) => {
    const terms =
      isOperation(node, 'exp') && !(bitsOf(node) & ON_STATE) ? negativeSquares(args[0]) : undefined;
    if (!terms || terms.length < 2) return withArguments(node, args);
    const termBits = dependencies(terms);
    const groups = [...new Set(terms.map((term) => termBits(term) & ON_SPACE))].sort();
    return groups
      .map((axes) => apply('exp', sum(terms.filter((term) => (termBits(term) & ON_SPACE) === axes))))
      .reduce(mul);
  });
  return roots.map(rewritten);
}
