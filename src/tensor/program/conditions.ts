/** What the conditions at one end say about each field: which of its normal derivatives they give. */
import { show } from '../../core/check.js';
import { InputError } from '../../core/errors.js';
import { expandDerivatives, partial } from '../../equation/derivative.js';
import type { Evolution, Loan } from '../../equation/evolution.js';
import { type Expression, totalOrder } from '../../equation/expression.js';
import { switchOf } from '../../equation/stops.js';
import { fieldsIn, nodes } from '../../equation/traverse.js';

export interface Condition {
  /** With every dx(…) carried out. */
  readonly residual: Expression;
  readonly text: string;
  readonly field: number;
  /** The order of the normal derivative that it gives. */
  readonly level: number;
  /**
   * Set where that is not sure: the condition switches between a value and a slope, or has a derivative as high as the
   * equation's. It then moves the value and its derivatives together, as one more term of the polynomial would.
   */
  readonly joint: boolean;
  /** The factor of the field's rate, which the residual leaves out. */
  readonly capacity?: Expression;
  readonly loan?: Loan;
}

/** `orders` has the order of each field along the axis. */
export function conditionsAt(
  { conditions }: Evolution,
  orders: readonly number[],
  axis: number,
  side: number,
): Condition[] {
  const here = conditions.filter((one) => one.axis === axis && one.side === side && !one.implied);
  const found: Condition[] = [];
  for (const { field, text, residual: written, capacity, loan } of here) {
    const residual = expandDerivatives(written);
    if (loan) {
      found.push({ residual, text, field, level: 0, joint: false, loan });
      continue;
    }
    const own = fieldsIn([residual]).filter(({ index }) => index === field);
    const top = own.reduce((a, b) => (b.orders[axis] > a.orders[axis] ? b : a));
    const switches = top.orders[axis] > 0 && nodes([partial(residual, top)]).some(switchOf);
    const joint = !capacity && orders[field] <= 2 && (top.orders[axis] >= orders[field] || switches);
    const level = joint ? 0 : top.orders[axis];
    // Of the value and the third derivative one must be given, and likewise of the first and the second.
    const other = found.find((one) => one.field === field);
    const clashes = other && (orders[field] < 4 || other.level === level || other.level + level === 3);
    if (clashes || level >= orders[field] || totalOrder(top) > top.orders[axis] + 1) {
      throw new InputError(
        `elements in a box cannot hold the boundary condition ${show(text)}${other ? ` beside ${show(other.text)}` : ''}. ` +
          "Leave space out, or use kind: 'grid'.",
      );
    }
    found.push({ residual, text, field, level, joint, capacity });
  }
  return found;
}

/** Whether some conditions at an end of an axis hold a derivative along that end. */
export function isOblique(residuals: readonly Expression[], axis: number): boolean {
  return fieldsIn(residuals).some((leaf) => totalOrder(leaf) > leaf.orders[axis]);
}

/** Whether the conditions give the normal derivative of a field of that order. */
export function gives(conditions: readonly Condition[], field: number, level: number): boolean {
  return conditions.some((one) => one.field === field && (one.joint || one.level === level));
}
