/** The operations that expressions are built from, and their values. Truth is 1 and falsehood 0. */
import { erf, erfc } from './special.js';

export type NumericFunction = (...args: number[]) => number;

export const OPERATORS = {
  add: (a: number, b: number) => a + b,
  sub: (a: number, b: number) => a - b,
  mul: (a: number, b: number) => a * b,
  div: (a: number, b: number) => a / b,
  neg: (a: number) => -a,
  pow: Math.pow,
  less: (a: number, b: number) => (a < b ? 1 : 0),
  lessOrEqual: (a: number, b: number) => (a <= b ? 1 : 0),
  if: (condition: number, a: number, b: number) => (condition !== 0 ? a : b),
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  abs: Math.abs,
  sign: Math.sign,
  min: Math.min,
  max: Math.max,
  /** `max` and `min` with a bound that the solution does not cross, so that they are no switches. */
  atLeast: Math.max,
  atMost: Math.min,
  floor: Math.floor,
  erf,
  erfc,
} satisfies Record<string, NumericFunction>;

export type OperatorName = keyof typeof OPERATORS;

/** The operators that cost one instruction. */
export const ARITHMETIC: ReadonlySet<OperatorName> = new Set(['add', 'sub', 'mul', 'neg']);
