/** Finds the time derivatives in an equation, and takes them apart from the rest. */
import { partial } from '../equation/derivative.js';
import { type Expression, type Leaf, ZERO } from '../equation/expression.js';
import { fieldsIn, leafKey, leaves, substitute } from '../equation/traverse.js';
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
