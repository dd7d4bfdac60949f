/**
 * Collects like terms in sums, and gathers the constant factors of products. The slope of a flux in conservative
 * form has many terms that cancel, and is left several times shorter. Rounding changes, so this is for Jacobians only.
 */
import { add, type Expression, isLeaf, mul, ONE, scaled, sub, sum } from './expression.js';
import { fold, shareCommonTerms } from './traverse.js';

/** A sum of terms, each with its factor. The constant term is ONE. */
type Sum = Map<Expression, number>;

/** Longer sums stay as they are, or merging would take quadratic time. */
const MAX_TERMS = 32;

function merged(a: Sum, factor: number, b: Sum): Sum {
  const result = new Map(a);
  for (const [term, weight] of b) {
    const total = (a.get(term) ?? 0) + factor * weight;
    if (Math.abs(total) < 8 * Number.EPSILON * Math.abs(factor * weight)) result.delete(term);
    else result.set(term, total);
  }
  return result;
}

/** Terms whose factors are equal but for their signs share one product. */
function written(terms: Sum): Expression {
  const groups = new Map<number, { factor: number; total: Expression }>();
  for (const [term, factor] of terms) {
    const group = groups.get(Math.abs(factor));
    if (group) group.total = (factor === group.factor ? add : sub)(group.total, term);
    else groups.set(Math.abs(factor), { factor, total: term });
  }
  return sum([...groups.values()].map(({ factor, total }) => scaled(factor, total)));
}

function factored(terms: Sum): [term: Expression, factor: number] {
  return terms.size === 1 ? [...terms][0] : [written(terms), 1];
}

function product(a: Sum, b: Sum): Sum {
  const [[x, p], [y, q]] = [factored(a), factored(b)];
  if (x === ONE || y === ONE) return x === ONE ? merged(new Map(), p, b) : merged(new Map(), q, a);
  return new Map([[mul(x, y), p * q]]);
}

function sumOf(node: Expression, [a, b]: Sum[]): Sum | undefined {
  if (node.kind === 'constant') return new Map(node.value === 0 ? [] : [[ONE, node.value]]);
  if (isLeaf(node) || node.kind !== 'operation') return undefined;
  if (node.operator === 'neg') return merged(new Map(), -1, a);
  if (node.operator === 'mul') return product(a, b);
  if (node.operator !== 'add' && node.operator !== 'sub') return undefined;
  return merged(a, node.operator === 'add' ? 1 : -1, b);
}

export function collectTerms(root: Expression): Expression {
  return written(
    fold<Sum>(shareCommonTerms([root])[0], (node, args) => {
      const terms = sumOf(node, args);
      const usable = terms && terms.size <= MAX_TERMS && [...terms.values()].every(Number.isFinite);
      return usable ? terms : new Map([[node, 1]]);
    }),
  );
}
