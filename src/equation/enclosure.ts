/**
 * Interval arithmetic: bounds on an expression while one of its leaves runs over an interval. The bounds may be too
 * wide, and are too narrow only by rounding. A user's function is opaque, and so unbounded.
 */
import type { Interval } from '../core/state.js';
import type { Expression, Leaf } from './expression.js';
import { EVERYTHING, hull } from './known.js';
import { type NumericFunction, OPERATORS, type OperatorName } from './operators.js';
import { leafKey, nodes } from './traverse.js';

export function holdsZero([low, high]: Interval): boolean {
  return low <= 0 && high >= 0;
}

function product([a, b]: Interval, [c, d]: Interval): Interval {
  // An infinite bound is never reached, so its product with zero is zero.
  return hull(a * c || 0, a * d || 0, b * c || 0, b * d || 0);
}

function magnitude(a: Interval): Interval {
  return hull(Math.abs(a[0]), Math.abs(a[1]), holdsZero(a) ? 0 : Math.abs(a[0]));
}

function within([low, high]: Interval, least: number, most = Infinity): Interval {
  return [Math.min(most, Math.max(least, low)), Math.min(most, Math.max(least, high))];
}

function monotone(f: (x: number) => number, [low, high]: Interval): Interval {
  return hull(f(low), f(high));
}

/** Whether an interval holds `phase` plus some multiple of the period. */
function passes([low, high]: Interval, phase: number, period: number): boolean {
  return Math.ceil((low - phase) / period) <= (high - phase) / period;
}

/** For a wave that is 1 at `crest`. */
function wave(f: (x: number) => number, a: Interval, crest: number): Interval {
  const [low, high] = monotone(f, a);
  return [passes(a, crest + Math.PI, 2 * Math.PI) ? -1 : low, passes(a, crest, 2 * Math.PI) ? 1 : high];
}

function power(base: Interval, [c, d]: Interval): Interval {
  const whole = c === d && Number.isInteger(c);
  const [a, b] = whole ? base : within(base, 0);
  if (whole && holdsZero(base)) return c < 0 ? EVERYTHING : hull(a ** c, b ** c, 0);
  return hull(a ** c, a ** d, b ** c, b ** d);
}

function operate(operator: OperatorName, [a, b, c]: readonly Interval[]): Interval {
  const f: NumericFunction = OPERATORS[operator];
  switch (operator) {
    case 'add':
    case 'min':
    case 'max':
    case 'atLeast':
    case 'atMost':
      return hull(f(a[0], b[0]), f(a[1], b[1]));
    case 'sub':
    case 'less':
    case 'lessOrEqual':
      return hull(f(a[0], b[1]), f(a[1], b[0]));
    case 'mul':
      return a === b ? monotone((x) => x * x, magnitude(a)) : product(a, b);
    case 'div':
      return holdsZero(b) ? EVERYTHING : product(a, [1 / b[1], 1 / b[0]]);
    case 'pow':
      return power(a, b);
    case 'if':
      return !holdsZero(a) ? b : a[0] === a[1] ? c : hull(...b, ...c);
    case 'sin':
      return wave(f, a, Math.PI / 2);
    case 'cos':
      return wave(f, a, 0);
    case 'tan':
      return passes(a, Math.PI / 2, Math.PI) ? EVERYTHING : monotone(f, a);
    case 'atan2':
      if (holdsZero(a) && b[0] <= 0) return [-Math.PI, Math.PI];
      return hull(...a.flatMap((y) => b.map((x) => f(y, x))));
    case 'abs':
    case 'cosh':
      return monotone(f, magnitude(a));
    case 'asin':
    case 'acos':
      return monotone(f, within(a, -1, 1));
    case 'log':
    case 'sqrt':
      return monotone(f, within(a, 0));
    default:
      return monotone(f, a);
  }
}

/** Bounds on some expressions, given an interval for each of the leaves. */
export function enclosures(
  roots: readonly Expression[],
  inputs: readonly Leaf[],
): (...ranges: Interval[]) => Interval[] {
  const order = nodes(roots);
  const places = new Map(order.map((node, place) => [node, place]));
  const keys = inputs.map(leafKey);
  const steps = order.map((node): ((known: Interval[], ranges: Interval[]) => Interval) => {
    if (node.kind === 'constant') return () => [node.value, node.value];
    if (node.kind === 'call' || node.kind === 'derivative') return () => EVERYTHING;
    if (node.kind !== 'operation' && node.kind !== 'known') {
      const input = keys.indexOf(leafKey(node));
      return (_, ranges) => ranges[input] ?? EVERYTHING;
    }
    const args = node.args.map((arg) => places.get(arg) as number);
    if (node.kind === 'known') return (known) => node.callee.bounds(args.map((place) => known[place]));
    return (known) =>
      operate(
        node.operator,
        args.map((place) => known[place]),
      );
  });
  return (...ranges) => {
    const known: Interval[] = [];
    for (const step of steps) known.push(step(known, ranges));
    return roots.map((root) => known[places.get(root) as number]);
  };
}

export function enclosure(e: Expression, inputs: readonly Leaf[]): (...ranges: Interval[]) => Interval {
  const bounds = enclosures([e], inputs);
  return (...ranges) => bounds(...ranges)[0];
}
