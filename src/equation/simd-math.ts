/** The SIMD code of each operation on a pair of doubles. */
import type { Branch } from './expression.js';
import { type NumericFunction, OPERATORS } from './operators.js';
import { type Code, callImport, f64x2, i32 } from './wasm.js';

/** What the code of an operation may ask of the function that it becomes part of. */
export interface Emitter {
  /** A constant in both lanes. */
  constant(value: number): Code;
  /** Computes a value now, and returns the code that reads it back. */
  keep(value: Code): Code;
  importIndex(f: NumericFunction, arity: number): number;
}

const { add, sub, mul, less, select } = f64x2;

/** ln 2 in two parts, the first short enough that k times it is exact. */
const LN2_HIGH = Math.round(Math.LN2 * 2 ** 32) / 2 ** 32;
const LN2_LOW = Math.LN2 - LN2_HIGH + 2.3190468138462996e-17;
/** The Taylor polynomial of this degree is good to rounding on |r| ≤ ½ ln 2. */
const EXP_DEGREE = 12;

/** Σ terms[i]·xⁱ by Estrin's scheme, whose products overlap in the pipeline where Horner's wait. */
function polynomial(emitter: Emitter, terms: readonly Code[], x: Code): Code {
  if (terms.length === 1) return terms[0];
  const pairs: Code[] = [];
  for (let i = 0; i < terms.length; i += 2) {
    pairs.push(i + 1 < terms.length ? [terms[i], terms[i + 1], x, mul, add] : terms[i]);
  }
  return polynomial(emitter, pairs, pairs.length > 1 ? emitter.keep([x, x, mul]) : x);
}

/** eˣ = 2ᵏ eʳ. The power comes in two halves, so that it overflows and underflows as it should. */
function exp(emitter: Emitter, argument: Code): Code {
  const c = (value: number): Code => emitter.constant(value);
  const x = emitter.keep([argument, c(-746), f64x2.pmax, c(710), f64x2.pmin]);
  const k = emitter.keep([x, c(Math.LOG2E), mul, f64x2.nearest]);
  const r = emitter.keep([x, k, c(LN2_HIGH), mul, sub, k, c(LN2_LOW), mul, sub]);
  const terms: Code[] = [];
  for (let n = 1, factorial = 1; n <= EXP_DEGREE; factorial *= ++n) terms.push(c(1 / factorial));
  const half = emitter.keep([k, c(0.5), mul, f64x2.floor]);
  // Adding 2⁵² leaves the biased exponent in the low bits.
  const twoTo = (n: Code): Code => [n, c(2 ** 52 + 1023), add, i32.constant(52), f64x2.shiftBitsLeft];
  return [polynomial(emitter, terms, r), r, mul, c(1), add, twoTo(half), mul, twoTo([k, half, sub]), mul];
}

/** Calls JavaScript for each lane in use. */
function laneByLane(emitter: Emitter, f: NumericFunction, args: readonly Code[], lanes: 1 | 2): Code {
  const index = emitter.importIndex(f, args.length);
  const inLane = (lane: number): Code => [args.map((arg) => [arg, f64x2.lane(lane)]), callImport(index)];
  return [inLane(0), f64x2.splat, lanes === 2 ? [inLane(1), f64x2.replaceLane(1)] : []];
}

/** The code of a node, from the code that reads each argument. With one lane, both hold the same number. */
export function emitOperation(emitter: Emitter, node: Branch, args: readonly Code[], lanes: 1 | 2): Code {
  if (node.kind === 'derivative')
    throw new RangeError('a derivative must be discretized before it is compiled');
  if (node.kind === 'call') return laneByLane(emitter, node.callee.evaluate, args, lanes);
  const [a, b, c] = args;
  switch (node.operator) {
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
    case 'neg':
    case 'abs':
    case 'sqrt':
    case 'floor':
    case 'min':
    case 'max':
      return [args, f64x2[node.operator]];
    case 'less':
    case 'lessOrEqual':
      return [a, b, f64x2[node.operator], emitter.constant(1), f64x2.and];
    case 'if':
      return [b, c, a, emitter.constant(0), f64x2.notEqual, select];
    case 'sign': {
      const [one, minusOne, zero] = [1, -1, 0].map((value) => emitter.constant(value));
      return [one, [minusOne, a, [a, zero, less], select], [zero, a, less], select];
    }
    case 'exp':
      return exp(emitter, a);
    default:
      return laneByLane(emitter, OPERATORS[node.operator], args, lanes);
  }
}
