/** What expressions may read of a mesh, and the operators that they may apply within each element. */
import { derivative, type Expression, load } from '../../equation/expression.js';

export const PLACE = load(0);
/** 1 over the width of the element. */
export const SCALE = load(1);
/** 1 just above a face where a term of the equations jumps or kinks, and 0 above the others. */
export const AT_BREAK = load(2);
export const VELOCITY = load(3);
/** The element's width over the width that it began with. At a face, a mean of the two sides. */
export const STRETCH = load(4);
/** The width of the elements, made continuous: at a face it is that of the narrower one. */
export const SPACING = load(5);
export const TABLES = 6;

/** The operators are linear, as dx is, and so take the places of the axes that an interval lacks. */
export const OPERATOR = { slope: 0, gap: 1, top: 2 } as const;

/** At the ends of an element: the value there, less what the nodes alone extrapolate to. */
export function gap(e: Expression): Expression {
  return derivative(OPERATOR.gap, e);
}

/** At the ends of an element: the sum of its two gaps, which is zero if the degree is at most 7. */
export function top(e: Expression): Expression {
  return derivative(OPERATOR.top, e);
}
