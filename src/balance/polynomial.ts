/** Expressions multiplied out into monomials, so that terms which cancel can be seen to. What is no polynomial stays an atom. */
import { constant, type Expression, mul, power } from '../equation/expression.js';
import { annotate, dependencies, ON_STATE, shareCommonTerms } from '../equation/traverse.js';

export interface Monomial {
  readonly factor: number;
  /** Each atom with its exponent, which may be negative. */
  readonly atoms: ReadonlyMap<Expression, number>;
}

/** By a key that like monomials share. */
export type Polynomial = ReadonlyMap<string, Monomial>;

/** A product that would have more terms stays an atom. */
const MAX_TERMS = 400;
/** A sum under this share of its terms is zero but for rounding. */
const CANCELLED = 1e-14;

export function sumOrZero(a: number, b: number): number {
  return Math.abs(a + b) <= CANCELLED * Math.abs(a) ? 0 : a + b;
}

export function expressionOf({ factor, atoms }: Monomial): Expression {
  return [...atoms].reduce(
    (product, [atom, exponent]) => mul(product, power(atom, exponent)),
    constant(factor),
  );
}

/** The keys of the results of one call can be compared. */
export function polynomialsOf(given: readonly Expression[]): Polynomial[] {
  const roots = shareCommonTerms(given);
  const bitsOf = dependencies(roots);
  const numbers = new Map<Expression, number>();
  const collect = (terms: readonly Monomial[]): Polynomial => {
    const sum = new Map<string, Monomial>();
    for (const { factor, atoms } of terms) {
      const key = [...atoms]
        .map(([atom, exponent]) => `${numbers.get(atom)}^${exponent}`)
        .sort()
        .join();
      const total = sumOrZero(sum.get(key)?.factor ?? 0, factor);
      if (total === 0) sum.delete(key);
      else sum.set(key, { factor: total, atoms });
    }
    return sum;
  };
  const atom = (node: Expression, exponent = 1): Monomial => {
    if (!numbers.has(node)) numbers.set(node, numbers.size);
    return { factor: 1, atoms: new Map([[node, exponent]]) };
  };
  const times = (a: Monomial, b: Monomial, exponent = 1): Monomial => {
    const atoms = new Map(a.atoms);
    for (const [one, own] of b.atoms) {
      const total = (atoms.get(one) ?? 0) + exponent * own;
      if (total === 0) atoms.delete(one);
      else atoms.set(one, total);
    }
    return { factor: a.factor * b.factor ** exponent, atoms };
  };
  const negated = (terms: readonly Monomial[]): Monomial[] =>
    terms.map((term) => ({ ...term, factor: -term.factor }));
  const termsOf = (node: Expression, [a, b]: Monomial[][]): Monomial[] | undefined => {
    if (node.kind === 'constant') return [{ factor: node.value, atoms: new Map() }];
    if (node.kind !== 'operation') return undefined;
    // A sum that holds no field is a coefficient, and stays whole.
    const whole = (i: number, terms: Monomial[]): Monomial[] =>
      terms.length > 1 && !(bitsOf(node.args[i]) & ON_STATE) ? [atom(node.args[i])] : terms;
    switch (node.operator) {
      case 'add':
        return [...a, ...b];
      case 'sub':
        return [...a, ...negated(b)];
      case 'neg':
        return negated(a);
      case 'mul':
        if (a.length * b.length > MAX_TERMS) return undefined;
        return whole(0, a).flatMap((one) => whole(1, b).map((other) => times(one, other)));
      case 'div':
        return a.map((one) => times(one, b.length === 1 ? b[0] : atom(node.args[1]), -1));
      default:
        return undefined;
    }
  };
  const results = annotate<Polynomial>(roots, (node, args) =>
    collect(
      termsOf(
        node,
        args.map((arg) => [...arg.values()]),
      ) ?? [atom(node)],
    ),
  );
  return roots.map(results);
}
