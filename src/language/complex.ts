/** Complex numbers as pairs of real expressions. On real ones, each operation gives just the real expression. */
import {
  add,
  apply,
  constant,
  constantValue,
  div,
  type Expression,
  isZero,
  mul,
  neg,
  ONE,
  sub,
  sum,
  ZERO,
} from '../equation/expression.js';
import { Misuse } from './misuse.js';

export interface Complex {
  readonly re: Expression;
  readonly im: Expression;
  /** Present for a modulus: its square, which is smooth at zero where the root is not. */
  readonly square?: Expression;
}

export const UNIT: Complex = { re: ZERO, im: ONE };
/** Whole powers up to this one become products. */
const MOST_FACTORS = 16;

export function real(re: Expression): Complex {
  return { re, im: ZERO };
}

export function isReal(z: Complex): boolean {
  return isZero(z.im);
}

/** For an operation that has no meaning on complex numbers. */
export function realPart(z: Complex): Expression {
  if (isReal(z)) return z.re;
  throw new Misuse('a complex value where a real one is needed', 'Take re(...), im(...) or abs(...) of it.');
}

/** Applies a linear map of real expressions. */
export function mapped(z: Complex, f: (part: Expression) => Expression): Complex {
  return { re: f(z.re), im: isReal(z) ? ZERO : f(z.im) };
}

export function plus(a: Complex, b: Complex): Complex {
  return { re: add(a.re, b.re), im: add(a.im, b.im) };
}

export function minus(a: Complex, b: Complex): Complex {
  return { re: sub(a.re, b.re), im: sub(a.im, b.im) };
}

export function times(a: Complex, b: Complex): Complex {
  if (isReal(a)) return mapped(b, (part) => mul(a.re, part));
  if (isReal(b)) return mapped(a, (part) => mul(part, b.re));
  return { re: sub(mul(a.re, b.re), mul(a.im, b.im)), im: add(mul(a.re, b.im), mul(a.im, b.re)) };
}

export function over(a: Complex, b: Complex): Complex {
  if (isReal(b)) return mapped(a, (part) => div(part, b.re));
  return over(times(a, conjugate(b)), real(squareOf([b])));
}

export function conjugate(z: Complex): Complex {
  return { re: z.re, im: neg(z.im) };
}

function squareOf(parts: readonly Complex[]): Expression {
  return sum(parts.map(({ re, im }) => add(mul(re, re), mul(im, im))));
}

/** The length of a vector of complex numbers. */
export function modulus(parts: readonly Complex[]): Complex {
  if (parts.length === 1 && isReal(parts[0])) return real(apply('abs', parts[0].re));
  const square = squareOf(parts);
  return { ...real(apply('sqrt', square)), square };
}

export function argument(z: Complex): Complex {
  return real(apply('atan2', z.im, z.re));
}

export function raised(base: Complex, exponent: Complex): Complex {
  if (base.square) return raised(real(base.square), over(exponent, real(constant(2))));
  if (isReal(base) && isReal(exponent)) return real(apply('pow', base.re, exponent.re));
  const n = isReal(exponent) ? (constantValue(exponent.re) ?? Number.NaN) : Number.NaN;
  if (!Number.isInteger(n) || Math.abs(n) > MOST_FACTORS) return exp(times(exponent, log(base)));
  const product = Array<Complex>(Math.abs(n)).fill(base).reduce(times, real(ONE));
  return n < 0 ? over(real(ONE), product) : product;
}

function exp({ re, im }: Complex): Complex {
  return times(real(apply('exp', re)), { re: apply('cos', im), im: apply('sin', im) });
}

function log(z: Complex): Complex {
  return { re: div(apply('log', squareOf([z])), constant(2)), im: argument(z).re };
}

function sinh({ re, im }: Complex): Complex {
  return { re: mul(apply('sinh', re), apply('cos', im)), im: mul(apply('cosh', re), apply('sin', im)) };
}

function cosh({ re, im }: Complex): Complex {
  return { re: mul(apply('cosh', re), apply('cos', im)), im: mul(apply('sinh', re), apply('sin', im)) };
}

/** In a form that does not overflow far from the imaginary axis. */
function tanh({ re, im }: Complex): Complex {
  const [along, across] = [apply('tanh', re), apply('tan', im)];
  return over({ re: along, im: across }, { re: ONE, im: mul(along, across) });
}

/** f(iz)/i */
function turned(f: (z: Complex) => Complex): (z: Complex) => Complex {
  return (z) => times(conjugate(UNIT), f(times(UNIT, z)));
}

/** The built-in functions that take a complex argument, on their principal branches. */
export const ANALYTIC: ReadonlyMap<string, (z: Complex) => Complex> = new Map([
  ['exp', exp],
  ['log', log],
  ['sqrt', (z) => raised(z, real(constant(0.5)))],
  ['sinh', sinh],
  ['cosh', cosh],
  ['tanh', tanh],
  ['sech', (z) => over(real(ONE), cosh(z))],
  ['sin', turned(sinh)],
  ['cos', (z) => cosh(times(UNIT, z))],
  ['tan', turned(tanh)],
]);
