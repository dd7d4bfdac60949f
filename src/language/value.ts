/** What a piece of text stands for, and the arithmetic on it. */
import { counted } from '../core/check.js';
import { expandDerivatives } from '../equation/derivative.js';
import { type Expression, isZero } from '../equation/expression.js';
import { contains, dependsOn, ON_STATE } from '../equation/traverse.js';
import { INFIX } from './builtins.js';
import { type Complex, mapped, minus, over, plus, raised, real, realPart, times } from './complex.js';
import { Misuse } from './misuse.js';

/** The components of a vector. A number is a vector of one, so that on one axis the two are the same. */
export type Value = readonly Complex[];

export function numberValue(e: Expression): Value {
  return [real(e)];
}

export function scalarOf(value: Value): Complex {
  if (value.length === 1) return value[0];
  throw new Misuse('a vector where a number is needed', 'Take div(...), dot(..., ...) or abs(...) of it.');
}

export function vectorOf(components: readonly Value[]): Value {
  if (components.every(({ length }) => length === 1)) return components.flat();
  throw new Misuse(
    'a matrix, which is not served,',
    'Write out its product with the vector, as in div([a*u_x + b*u_y, b*u_x + c*u_y]).',
  );
}

export function realOf(value: Value): Expression {
  return realPart(scalarOf(value));
}

/** The argument of a function or a comparison. Derivatives of data are carried out, so that the places where it switches can be found. */
export function argumentOf(value: Value): Expression {
  const e = realOf(value);
  return dependsOn(e, ON_STATE) || !contains(e, 'derivative') ? e : expandDerivatives(e);
}

/** Applies a linear map of real expressions to every part. */
export function linear(value: Value, f: (part: Expression) => Expression): Value {
  return value.map((z) => mapped(z, f));
}

export function paired(a: Value, b: Value, f: (a: Complex, b: Complex) => Complex): Value {
  if (a.length === b.length) return a.map((z, i) => f(z, b[i]));
  const [first, second] = [a, b].map(({ length }) =>
    length === 1 ? 'a number' : `a vector of ${counted(length, 'component')}`,
  );
  throw new Misuse(`${first} meets ${second}`, 'Write a vector as [a, b], with one component for each axis.');
}

export function dot(a: Value, b: Value): Value {
  return [paired(a, b, times).reduce(plus)];
}

function product(a: Value, b: Value): Value {
  if (a.length === 1) return b.map((z) => times(a[0], z));
  if (b.length === 1) return a.map((z) => times(z, b[0]));
  throw new Misuse('a product of two vectors', 'Write dot(v, w).');
}

/** A sign is a sum with the number 0, which fits a vector of any length. */
function summed(a: Value, b: Value, f: typeof plus): Value {
  const [first, second] = [a, b].map((own, i) => widened(own, (i === 0 ? b : a).length));
  return paired(first, second, f);
}

/** The number 0 as a vector of some length. */
export function widened(value: Value, length: number): Value {
  const zero = value.length === 1 && [value[0].re, value[0].im].every(isZero);
  return zero ? Array<Complex>(length).fill(value[0]) : value;
}

export function combined(operator: string, a: Value, b: Value): Value {
  switch (operator) {
    case '+':
      return summed(a, b, plus);
    case '-':
      return summed(a, b, minus);
    case '*':
      return product(a, b);
    case '/':
      return a.map((z) => over(z, scalarOf(b)));
    case '^':
      return [raised(scalarOf(a), scalarOf(b))];
    default:
      return numberValue(INFIX[operator](argumentOf(a), argumentOf(b)));
  }
}
