/** Takes sums and products apart, so that a space can treat each kind of term in its own way. */
import { argumentsOf, div, type Expression, isOperation, isZero, mul, neg, ONE } from './expression.js';
import { dependencies, nodes, ON_SPACE, ON_STATE } from './traverse.js';

/** factor·shape, where the factor depends on time at most. */
interface Term {
  readonly factor: Expression;
  readonly shape: Expression;
}

/** Shared sums can double the count of terms at each level; past this many, the rest stay whole. */
const MAX_TERMS = 2000;

/** The terms of a sum, with the factors that are uniform in space taken out, also of brackets. */
export function splitTerms(root: Expression): Term[] {
  const bitsOf = dependencies([root]);
  const isUniform = (e: Expression): boolean => (bitsOf(e) & (ON_SPACE | ON_STATE)) === 0;
  const terms: Term[] = [];
  const pending: Term[] = [{ factor: ONE, shape: root }];
  for (let term = pending.pop(); term !== undefined; term = pending.pop()) {
    const { factor, shape } = term;
    const [a, b] = argumentsOf(shape);
    if (isUniform(shape)) {
      if (!isZero(shape)) terms.push({ factor: mul(factor, shape), shape: ONE });
    } else if (terms.length + pending.length >= MAX_TERMS) terms.push(term);
    else if (isOperation(shape, 'add')) pending.push({ factor, shape: b }, { factor, shape: a });
    else if (isOperation(shape, 'sub')) pending.push({ factor: neg(factor), shape: b }, { factor, shape: a });
    else if (isOperation(shape, 'neg')) pending.push({ factor: neg(factor), shape: a });
    else if (isOperation(shape, 'mul') && isUniform(a)) pending.push({ factor: mul(factor, a), shape: b });
    else if (isOperation(shape, 'mul') && isUniform(b)) pending.push({ factor: mul(factor, b), shape: a });
    else if (isOperation(shape, 'div') && isUniform(b)) pending.push({ factor: div(factor, b), shape: a });
    else terms.push(term);
  }
  return terms;
}

/** The largest parts of the expressions that depend on x and not on the state. */
export function spatialTerms(roots: readonly Expression[]): Expression[] {
  const bitsOf = dependencies(roots);
  const users = nodes(roots).filter((node) => bitsOf(node) & ON_STATE);
  const candidates = new Set([...roots, ...users.flatMap(argumentsOf)]);
  return [...candidates].filter((node) => bitsOf(node) & ON_SPACE && !(bitsOf(node) & ON_STATE));
}
