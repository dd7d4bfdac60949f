/** Reads the boundary conditions of a PDE. */

import { checkRecord, expected } from '../core/check.js';
import { isZero } from '../equation/expression.js';
import { isAngle, isPole } from '../equation/metric.js';
import type { End } from '../equation/transport.js';
import { contains } from '../equation/traverse.js';
import type { Scope } from '../language/scope.js';
import { canonicalName } from '../language/tokens.js';
import { type LooseCondition, refusal } from '../lowering/draft.js';
import { checkTexts } from './vocabulary.js';

type Side = string | readonly string[];

/** `'periodic'`, one condition for both ends, or `[low, high]`. A side is an equation or a list of them. */
type AxisBoundary = string | readonly Side[];

/** For each axis its own; or `'periodic'`, one condition or a list of them for all. */
export type BoundarySpec = Side | { readonly [axis: string]: AxisBoundary | undefined };

interface Boundary {
  readonly periodic: readonly boolean[];
  readonly conditions: readonly LooseCondition[];
}

function readSide(scope: Scope, value: unknown, label: string, end: End): LooseCondition[] {
  return checkTexts(value, label).flatMap((listed) => {
    const source = typeof value === 'string' ? { ...listed, label } : listed;
    const { re, im } = scope.residual(source, { end });
    const parts = [re, im].filter((part) => !isZero(part));
    if (parts.length === 0 || !parts.every((part) => contains(part, 'field')))
      throw refusal({ source }, 'no field', 'A condition is an equation such as "u = 0" or "u_x = 1".');
    return parts.map((residual) => ({ ...end, residual, source, text: source.text }));
  });
}

export function readBoundary(scope: Scope, value: unknown): Boundary {
  const { axes, domain, metric } = scope.vocabulary;
  const shared = typeof value === 'string' || Array.isArray(value);
  const given = Object.entries(shared ? {} : checkRecord(value ?? {}, 'boundary'));
  const own = checkRecord(
    Object.fromEntries(given.map(([key, sides]) => [canonicalName(key), sides])),
    'boundary',
    axes,
  );
  const byAxis = axes.map((name) => (Object.hasOwn(own, name) ? own[name] : undefined));
  const periodic = domain.map(([low, high], axis) => {
    const turn = axis === metric.azimuth && isAngle(high - low, 2 * Math.PI) && byAxis[axis] === undefined;
    const open = !metric.poles.some((pole) => pole.axis === axis);
    return turn || byAxis[axis] === 'periodic' || (value === 'periodic' && open);
  });
  const conditions = axes.flatMap((name, axis) => {
    const sides = shared ? value : byAxis[axis];
    if (sides === undefined || sides === 'periodic' || periodic[axis]) return [];
    const label = shared ? 'boundary' : `boundary.${name}`;
    const alike = shared || typeof sides === 'string';
    if (!alike && !(Array.isArray(sides) && sides.length === 2)) {
      const form =
        "'periodic', one condition, or the boundary conditions at its 2 ends, as ['u = 0', 'u_x = 0'] with [] for a free end";
      throw expected(label, form, sides);
    }
    return ([0, 1] as const).flatMap((side) => {
      if (!alike) return readSide(scope, (sides as unknown[])[side], `${label}[${side}]`, { axis, side });
      return isPole(metric, axis, side) ? [] : readSide(scope, sides, label, { axis, side });
    });
  });
  return { periodic, conditions };
}
