/** Reads the domain and the boundary conditions of a PDE. */

import { checkPair, checkRecord, expected } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { AXIS_NAMES, type Interval } from '../core/state.js';
import type { BoundaryCondition } from '../equation/evolution.js';
import { sub } from '../equation/expression.js';
import type { Scope } from '../equation/scope.js';
import { textError, whole } from '../equation/source.js';
import { fieldsIn } from '../equation/traverse.js';
import { checkTexts } from './vocabulary.js';

/** A condition that has not yet been counted toward a field. */
export type LooseCondition = Omit<BoundaryCondition, 'field'>;

interface Boundary {
  readonly periodic: readonly boolean[];
  readonly conditions: readonly LooseCondition[];
}

export function readDomain(value: unknown): Interval[] {
  if (value === undefined) throw expected('domain', 'an object such as { x: [0, 1] }', value);
  const domain = checkRecord(value, 'domain', AXIS_NAMES);
  const count = Math.max(1, AXIS_NAMES.findLastIndex((axis) => domain[axis] !== undefined) + 1);
  return AXIS_NAMES.slice(0, count).map((axis) => {
    const [low, high] = checkPair(domain[axis], `domain.${axis}`, '[low, high]');
    if (low < high) return [low, high];
    const remedy =
      low > high
        ? `is reversed. Write [${high}, ${low}]`
        : 'is empty. The low end must be less than the high end';
    throw new InputError(`domain.${axis} = [${low}, ${high}] ${remedy}.`);
  });
}

function readSide(scope: Scope, value: unknown, axis: number, side: 0 | 1): LooseCondition[] {
  const label = `boundary.${AXIS_NAMES[axis]}[${side}]`;
  return checkTexts(value, label).map((listed) => {
    const source = typeof value === 'string' ? { ...listed, label } : listed;
    const residual = sub(...scope.equation(source));
    if (fieldsIn([residual], 'rate').length > 0) {
      throw textError(
        source,
        whole(source),
        'a time derivative',
        'Give the value itself, as a function of t.',
      );
    }
    if (fieldsIn([residual]).length === 0) {
      throw textError(
        source,
        whole(source),
        'no field',
        'A condition is an equation such as "u = 0" or "u_x = 1".',
      );
    }
    return { residual, axis, side, text: source.text };
  });
}

export function readBoundary(scope: Scope, value: unknown): Boundary {
  const axes = AXIS_NAMES.slice(0, scope.vocabulary.domain.length);
  const boundary = checkRecord(value ?? {}, 'boundary', axes);
  const conditions = axes.flatMap((name, axis) => {
    const sides = boundary[name];
    if (sides === undefined || sides === 'periodic') return [];
    if (Array.isArray(sides) && sides.length === 2) {
      return [...readSide(scope, sides[0], axis, 0), ...readSide(scope, sides[1], axis, 1)];
    }
    const form =
      "'periodic', or the boundary conditions at its 2 ends, as ['u = 0', 'u_x = 0'] with [] for a free end";
    throw expected(`boundary.${name}`, form, sides);
  });
  return { periodic: axes.map((name) => boundary[name] === 'periodic'), conditions };
}
