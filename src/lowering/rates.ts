/** Finds the time derivatives in an equation, and takes them apart from the rest. */
import { partial } from '../equation/derivative.js';
import { type Expression, type Field, type Leaf, nested, totalOrder, ZERO } from '../equation/expression.js';
import { fieldsIn, leafKey, leaves, nodes, substitute } from '../equation/traverse.js';
import { type Draft, refusal, type Statement } from './draft.js';

/** The rates of fields and of unknowns of time alone, outside functionals. */
export function ratesIn({ scalars }: Pick<Draft, 'scalars'>, roots: readonly Expression[]): Leaf[] {
  const own = leaves(roots, 'parameter').filter((leaf) => scalars.some(({ rate }) => rate === leaf));
  return [...fieldsIn(roots, 'rate'), ...own];
}

/** With some leaves set to zero. */
export function without(e: Expression, dropped: readonly Leaf[]): Expression {
  const keys = new Set(dropped.map(leafKey));
  return substitute(e, (leaf) => (keys.has(leafKey(leaf)) ? ZERO : undefined));
}

/** The factor of each of some rates, which must enter linearly and outside dx(...). */
export function factorsOf(draft: Draft, statement: Statement, rates: readonly Leaf[]): Expression[] {
  const factors = rates.map((rate) => partial(statement.residual, rate));
  const keys = rates.map(leafKey);
  const linear = !ratesIn(draft, factors).some((rate) => keys.includes(leafKey(rate)));
  if (linear && factors.some((factor) => factor.kind !== 'constant' || factor.value !== 0)) return factors;
  throw refusal(
    statement,
    'a time derivative inside a function or a power',
    'Solve the equation for it: "u_t = ...". Or name it as a field, with "u_t = p" and an equation for p.',
  );
}

/** The fields whose values, or whose rates, are differentiated in space. */
export function differentiatedFields(e: Expression, role: Field['role']): Set<number> {
  const inner = nodes([e]).filter(
    (node) => node.kind === 'derivative' || (node.kind === 'field' && totalOrder(node) > 0),
  );
  return new Set(fieldsIn(inner, role).map(({ index }) => index));
}

/** For `substitute`: puts an expression in place of a field's rate, also where that is differentiated in space. */
export function withRates(
  rateOf: (index: number) => Expression | undefined,
): (leaf: Leaf) => Expression | undefined {
  return (leaf) => {
    const rate = leaf.kind === 'field' && leaf.role === 'rate' && rateOf(leaf.index);
    if (!rate) return undefined;
    return rate.kind === 'field' && totalOrder(rate) === 0
      ? { ...rate, orders: leaf.orders }
      : nested(rate, leaf.orders);
  };
}
