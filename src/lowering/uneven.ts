/**
 * Conditions that are shared out unevenly, as u = u_x = 0 with none on w = u_xx. Either w borrows one, or the constraint
 * that gives w takes its place elsewhere, so that u has order 4 and owns them all, and w has order 0.
 */
import { fieldOrders } from '../equation/evolution.js';
import { field } from '../equation/expression.js';
import type { Plain } from './draft.js';
import { followerConditions } from './follower-conditions.js';
import { loansTo } from './loans.js';
import { replaced, rewritten, solvedFor } from './outright.js';
import { reduced } from './reduction.js';
import { sharesOf } from './shares.js';

/** The highest order that the spaces take. */
const HIGHEST = 4;

/** The ways to put a constraint in the place of a field that has one. The field's own may pass to another. */
function eliminations(plain: Plain, index: number): Plain[] {
  if (!plain.equations[index].constraint) return [];
  return plain.equations.flatMap((giver, row) => {
    const value = giver.constraint && solvedFor(giver.rhs, field(index));
    if (!value) return [];
    const put = plain.equations.map((one) => ({ ...one, rhs: replaced(one.rhs, field(index), value) }));
    const equations = put.with(row, put[index]).with(index, giver);
    const conditions = rewritten(plain.conditions, ({ residual }) => replaced(residual, field(index), value));
    const served = plain.domain.every((_, axis) => Math.max(...fieldOrders({ equations }, axis)) <= HIGHEST);
    return served ? [{ ...plain, equations, conditions }] : [];
  });
}

/** Nothing unless the conditions come to fit. Each field is tried once. */
function fitted(plain: Plain, tried: readonly number[]): Plain | undefined {
  const { short, spare } = sharesOf(followerConditions(plain));
  if (short.length === 0) return spare ? undefined : plain;
  const index = short.find((one) => !tried.includes(one));
  if (index === undefined) return undefined;
  for (const next of [...loansTo(plain, index), ...eliminations(plain, index), plain]) {
    const result = fitted(next, [...tried, index]);
    if (result) return result;
  }
  return undefined;
}

export function evenShares(plain: Plain): Plain {
  return fitted(reduced(plain), []) ?? plain;
}
