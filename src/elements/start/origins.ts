/**
 * A melting point in kelvin is as special as one at 0 °C. The equations show such a value of a field by a term like
 * u − 273.15, and the field is then measured from there too.
 */
import { partial } from '../../equation/derivative.js';
import { argumentsOf, constantValue, type Expression, field } from '../../equation/expression.js';
import { switchOf } from '../../equation/stops.js';
import { scalarFunction } from '../../equation/tape.js';
import { contains, dependencies, fieldsIn, ON_STATE } from '../../equation/traverse.js';

/** The values other than 0 at which a linear term in that field alone passes through zero. Switches do not count. */
export function originsIn(root: Expression, index: number): number[] {
  const leaf = field(index);
  const bitsOf = dependencies([root]);
  const origins = new Set<number>();
  const pending = new Set([root]);
  for (const e of pending) {
    if (!(bitsOf(e) & ON_STATE) || switchOf(e)) continue;
    const alone =
      bitsOf(e) === ON_STATE &&
      !contains(e, 'derivative') &&
      fieldsIn([e]).every((one) => one.index === index && one.orders[0] === 0);
    const slope = alone ? constantValue(partial(e, leaf)) : undefined;
    if (slope) origins.add(-scalarFunction(e, [leaf])(0) / slope);
    else for (const argument of argumentsOf(e)) pending.add(argument);
  }
  return [...origins].filter((origin) => origin !== 0 && Number.isFinite(origin));
}
