/** J as a sum of coefficients times derivatives, leaving out the derivatives of the coefficients. */
import { partial } from '../../equation/derivative.js';
import { type Expression, isZero, mul, ONE } from '../../equation/expression.js';
import { leaves } from '../../equation/traverse.js';
import type { Lowering } from './lowering.js';

/** In the equation `row`, outer·∂(inner·∂…∂ v) for the field `column`. The coefficients are at the nodes. */
export interface Term<Coefficient = Expression> {
  readonly row: number;
  readonly column: number;
  readonly orders: readonly number[];
  readonly outer: Coefficient;
  readonly inner: Coefficient;
}

export function termsIn(lowering: Lowering, values: Expression, row: number): Term[] {
  return leaves([values], 'load').flatMap((array): Term[] => {
    const outer = partial(values, array);
    const column = lowering.fields.findIndex(({ slot }) => slot === array.slot);
    const derivative = lowering.derivatives.get(array.slot);
    if (isZero(outer)) return [];
    if (!derivative) return column < 0 ? [] : [{ row, column, orders: [0, 0, 0], outer, inner: ONE }];
    return termsIn(lowering, derivative.values, row).map((term) => ({
      ...term,
      orders: term.orders.with(derivative.axis, term.orders[derivative.axis] + 1),
      outer,
      inner: mul(term.outer, term.inner),
    }));
  });
}

/** Whether a term has so many derivatives along an axis, and none along the others. */
export function isAlong(
  { orders }: { readonly orders: readonly number[] },
  axis: number,
  order: number,
): boolean {
  return orders.every((own, other) => own === (other === axis ? order : 0));
}
