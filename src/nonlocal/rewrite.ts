/** A problem with its scalars and functionals, and the ways to see it without them. */

import { volume } from '../core/shape.js';
import type { Equations } from '../equation/evolution.js';
import { type Expression, field, type Leaf, scaled } from '../equation/expression.js';
import { functionalsIn, isFunctional, opened, type ScalarEquation } from '../equation/nonlocal.js';
import { leafKey, substitute } from '../equation/traverse.js';

export interface Nonlocal extends Equations {
  readonly conditions: readonly { readonly residual: Expression; readonly origin?: Expression }[];
  readonly scalars: readonly ScalarEquation[];
}

/** What a space evaluates. */
export function spatialRoots({ equations, conditions }: Nonlocal): Expression[] {
  return [...equations.map(({ rhs }) => rhs), ...conditions.map(({ residual }) => residual)];
}

export function rootsOf(problem: Nonlocal): Expression[] {
  return [...spatialRoots(problem), ...problem.scalars.map(({ rhs }) => rhs)];
}

export function isNonlocal(problem: Nonlocal): boolean {
  const data = problem.initial.flatMap((one) => ('values' in one ? [] : [one]));
  return problem.scalars.length > 0 || functionalsIn([...rootsOf(problem), ...data]).length > 0;
}

/** The same problem with each of its expressions rewritten. The initial data may have a rewrite of their own. */
export function rewritten<Problem extends Nonlocal>(
  problem: Problem,
  put: (e: Expression) => Expression,
  putInData = put,
): Problem {
  return {
    ...problem,
    equations: problem.equations.map((one) => ({ ...one, rhs: put(one.rhs) })),
    conditions: problem.conditions.map((one) => ({
      ...one,
      residual: put(one.residual),
      origin: one.origin && put(one.origin),
    })),
    initial: problem.initial.map((data) => ('values' in data ? data : putInData(data))),
    scalars: problem.scalars.map((one) => ({ ...one, rhs: put(one.rhs), initial: putInData(one.initial) })),
  };
}

/** Puts the field of its place in the list, counted from `first`, for each of some leaves. */
export function asFields(list: readonly Leaf[], first = 0): (e: Expression) => Expression {
  const known = new Map(list.map((leaf, i) => [leafKey(leaf), field(first + i)]));
  return (e) => substitute(e, (leaf) => known.get(leafKey(leaf)));
}

/** Expressions with all that their functionals hold, in which whatever varies with the state shows as a field. */
export function exposed({ scalars }: Nonlocal, roots: readonly Expression[]): Expression[] {
  const all = [...roots, ...scalars.map(({ rhs }) => rhs)];
  return opened(all).map(asFields([...scalars.map(({ value }) => value), ...functionalsIn(all)]));
}

/** A local problem whose fields get about as large: each scalar is a further field, and each functional is what it reads. */
export function localized<Problem extends Nonlocal>(problem: Problem): Problem {
  const measure = volume(problem.domain.map(([low, high]) => high - low));
  const withFields = asFields(
    problem.scalars.map(({ value }) => value),
    problem.fields.length,
  );
  const put = (e: Expression): Expression =>
    substitute(withFields(e), (leaf) =>
      isFunctional(leaf) ? scaled(leaf.at ? 1 : measure, put(leaf.of)) : undefined,
    );
  const { equations, initial, scalars, ...rest } = rewritten(problem, put);
  return {
    ...problem,
    ...rest,
    equations: [...equations, ...scalars],
    initial: [...initial, ...scalars.map((one) => one.initial)],
  };
}
