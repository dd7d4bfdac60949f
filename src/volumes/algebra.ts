/** Rewrites that make fluxes and speeds safe and cheap to evaluate. */
import {
  apply,
  argumentsOf,
  constant,
  constantValue,
  div,
  type Expression,
  greater,
  isOperation,
  mul,
  ONE,
  type Parameter,
  scaled,
  sum,
  totalOrder,
  withArguments,
  ZERO,
} from '../equation/expression.js';
import { dependsOn, fold, nodes, ON_STATE, shareCommonTerms } from '../equation/traverse.js';

/** A factor times whole powers of the atoms, which are the parts of an expression that are not arithmetic. */
interface Term {
  readonly factor: number;
  readonly powers: readonly number[];
}

/** A longer sum is not multiplied out. */
const MOST_TERMS = 24;
/** Like terms have cancelled if no more than this share of them is left. */
const CANCELLED = 1e-14;

/** A field is empty under this share of its size. */
const EMPTY = 1e-10;

function unclamped(e: Expression): Expression {
  return isOperation(e, 'atLeast') || isOperation(e, 'atMost') ? unclamped(e.args[0]) : e;
}

/** A quotient by a field counts as zero where that field is empty, as the velocity q/h does on a dry bed. So does the root of an undershoot. */
export function guarded(rhs: Expression, units: readonly Parameter[]): Expression {
  return fold<Expression>(rhs, (node, args) => {
    const e = withArguments(node, args);
    const root =
      isOperation(e, 'sqrt') || (isOperation(e, 'pow') && !Number.isInteger(constantValue(e.args[1]) ?? 0));
    if (root && dependsOn(e.args[0], ON_STATE))
      return withArguments(e, e.args.with(0, greater(e.args[0], ZERO)));
    const divisor = isOperation(e, 'div') ? unclamped(e.args[1]) : undefined;
    if (divisor?.kind !== 'field' || totalOrder(divisor) > 0) return e;
    const least = div(constant(EMPTY), units[divisor.index]);
    return apply('if', apply('less', least, apply('abs', divisor)), e, ZERO);
  });
}

/** The field that a node of `guarded` tests. */
function guardedBy(e: Expression): Expression | undefined {
  if (!isOperation(e, 'if') || !isOperation(e.args[0], 'less')) return undefined;
  const [least, size] = e.args[0].args;
  return isOperation(least, 'div') && constantValue(least.args[0]) === EMPTY
    ? argumentsOf(size)[0]
    : undefined;
}

/** All quotients by a field, or by a multiple of it, share one division. */
export function withInverses(root: Expression): Expression {
  return fold<Expression>(root, (node, args) => {
    if (!isOperation(node, 'div')) return withArguments(node, args);
    const [top, bottom] = args;
    const [first, divisor] = isOperation(bottom, 'mul') ? bottom.args : [ONE, bottom];
    const factor = constantValue(first);
    return factor && unclamped(divisor).kind === 'field'
      ? mul(scaled(1 / factor, top), div(ONE, divisor))
      : div(top, bottom);
  });
}

function collected(terms: readonly Term[]): Term[] {
  const byPowers = new Map<string, Term>();
  for (const { factor, powers } of terms) {
    const key = powers.flatMap((power, atom) => (power ? [atom, power] : [])).join();
    const total = factor + (byPowers.get(key)?.factor ?? 0);
    if (Math.abs(total) < CANCELLED * Math.abs(factor) || total === 0) byPowers.delete(key);
    else byPowers.set(key, { factor: total, powers });
  }
  return [...byPowers.values()];
}

function times(a: Term, b: Term, exponent: 1 | -1): Term {
  const length = Math.max(a.powers.length, b.powers.length);
  return {
    factor: a.factor * b.factor ** exponent,
    powers: Array.from({ length }, (_, atom) => (a.powers[atom] ?? 0) + exponent * (b.powers[atom] ?? 0)),
  };
}

/** Each factor takes an inverse at once, so that powers of m/ρ do not overflow where those of 1/ρ would. */
function productOf(
  { factor, powers }: Term,
  atoms: readonly Expression[],
  inverseOf: (atom: Expression) => Expression,
): Expression {
  const [above, below] = [1, -1].map((sign) =>
    powers.flatMap((power, atom) => Array<Expression>(Math.max(0, sign * power)).fill(atoms[atom])),
  );
  const pairs = Array.from({ length: Math.max(above.length, below.length) }, (_, i) =>
    mul(above[i] ?? ONE, below[i] ? inverseOf(below[i]) : ONE),
  );
  return scaled(factor, pairs.reduce(mul, ONE));
}

/**
 * Multiplied out, with like terms collected, if that is shorter. Most terms of the traces of a Jacobian cancel. The value
 * may change where a field is empty.
 */
export function multipliedOut(given: Expression): Expression {
  const [root] = shareCommonTerms([given]);
  const atoms: Expression[] = [];
  const atomOf = (e: Expression): Term => {
    const place = atoms.includes(e) ? atoms.indexOf(e) : atoms.push(e) - 1;
    return { factor: 1, powers: [...Array<number>(place).fill(0), 1] };
  };
  const tests = new Map<Expression, Expression>();
  const inverseOf = (atom: Expression): Expression =>
    apply('if', tests.get(unclamped(atom)) ?? ONE, div(ONE, atom), ZERO);
  const negated = (terms: readonly Term[]): Term[] =>
    terms.map((term) => ({ ...term, factor: -term.factor }));
  const termsOf = (node: Expression, [a, b]: Term[][]): Term[] => {
    if (node.kind === 'constant') return [{ factor: node.value, powers: [] }];
    const tested = guardedBy(node);
    if (tested) {
      tests.set(tested, argumentsOf(node)[0]);
      return b;
    }
    switch (node.kind === 'operation' && node.operator) {
      case 'add':
        return [...a, ...b];
      case 'sub':
        return [...a, ...negated(b)];
      case 'neg':
        return negated(a);
      case 'mul':
        return a.flatMap((one) => b.map((other) => times(one, other, 1)));
      default:
        return isOperation(node, 'div')
          ? a.map((one) => times(one, b.length === 1 ? b[0] : atomOf(node.args[1]), -1))
          : [atomOf(node)];
    }
  };
  const terms = fold<Term[]>(root, (node, args) => {
    const own = collected(termsOf(node, args));
    return own.length > MOST_TERMS ? [atomOf(node)] : own;
  });
  const result = sum(terms.map((term) => productOf(term, atoms, inverseOf)));
  return nodes(shareCommonTerms([result])).length < nodes([root]).length ? result : root;
}
