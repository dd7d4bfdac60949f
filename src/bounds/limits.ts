/** The bounds of a problem, as the parts that keep to them read them. */
import type { Interval, Layout } from '../core/state.js';
import type { Equations } from '../equation/evolution.js';
import { coordinate, type Expression, ONE } from '../equation/expression.js';
import { scalarFunction } from '../equation/tape.js';

/** One finite end of the bounds of a field. */
export interface Limit {
  readonly field: number;
  readonly value: number;
  /** The way to the inside: 1 at a lower bound, and −1 at an upper one. */
  readonly inward: 1 | -1;
}

export interface BoundedProblem extends Equations {
  readonly metric?: { readonly density: Expression };
}

export function clip(value: number, [low, high]: Interval): number {
  return value < low ? low : value > high ? high : value;
}

export function limitsOf({ bounds = [] }: Equations): Limit[] {
  return bounds
    .flatMap(
      (ends, field) => ends?.map((value, side): Limit => ({ field, value, inward: side ? -1 : 1 })) ?? [],
    )
    .filter(({ value }) => Number.isFinite(value));
}

/** The farthest that any of the values lies beyond a limit. */
export function excessOf(values: Float64Array, { value, inward }: Limit): number {
  let excess = 0;
  for (let i = 0; i < values.length; i++) {
    const beyond = inward * (value - values[i]);
    if (beyond > excess) excess = beyond;
  }
  return excess;
}

/** Whether each unknown is a value that may be changed alone. On the other spaces that would spoil a polynomial. */
export function holdsValues({ resolution: { kind }, adaptive }: Layout): boolean {
  return !(kind === 'chebyshev' || kind === 'elements' || (kind === 'fourier' && adaptive));
}

/** The weight of each node in an integral, on a layout that holds values. */
export function cellsOf({ domain, metric }: BoundedProblem, layout: Layout): Float64Array {
  const axes = domain.map((_, axis) => coordinate(axis));
  const cells = layout.measure?.(scalarFunction(metric?.density ?? ONE, axes))?.cells;
  return cells?.map((cell) => Math.abs(cell) || Number.EPSILON ** 2) ?? Float64Array.of(1);
}

/** The middles of equal cells, so many along each axis. */
export function middlesOf(domain: readonly Interval[], count: number): Float64Array[] {
  return domain.map(([low, high]) =>
    new Float64Array(count).map((_, i) => low + ((high - low) * (i + 0.5)) / count),
  );
}

export function nameOf({ fields }: Equations, { field, value, inward }: Limit): string {
  return `${fields[field]} ${inward > 0 ? 'under its lower' : 'over its upper'} bound of ${value}`;
}

/** The unknowns of a field, on a layout that holds values. */
export function valuesOf({ resolution: { offsets } }: Layout, y: Float64Array, field: number): Float64Array {
  return y.subarray(offsets[field], offsets[field + 1]);
}
