/** Finds the fields that a constraint makes from derivatives of others, as w = u_xx or q = −k·u_x. */
import { expandDerivatives, partial } from '../../equation/derivative.js';
import { coordinate, div, field, TIME } from '../../equation/expression.js';
import { scalarFunction } from '../../equation/tape.js';
import { fieldsIn } from '../../equation/traverse.js';
import type { Derivation } from '../accuracy.js';
import type { IntervalProblem } from '../form/form.js';
import { derivativeIn, type Piecewise } from '../piecewise.js';

/** For each field. The gains are the largest in the given state. */
export function derivationsOf({ equations }: IntervalProblem, t: number, state: Piecewise): Derivation[][] {
  return equations.map(({ rhs, constraint }, index) => {
    const e = expandDerivatives(rhs);
    const leaves = fieldsIn([e]);
    const slopes = leaves.filter(({ orders }) => orders[0] > 0);
    if (!constraint || slopes.some((leaf) => leaf.index === index)) return [];
    return slopes.map((leaf) => {
      const ratio = scalarFunction(div(partial(e, leaf), partial(e, field(index))), [
        TIME,
        coordinate(0),
        ...leaves,
      ]);
      const gains = state.faces.subarray(1).map((high, element) => {
        const jets = leaves.map((other) => derivativeIn(state, other.index, element, 0.5, other.orders[0]));
        return Math.abs(ratio(t, (state.faces[element] + high) / 2, ...jets));
      });
      return {
        source: leaf.index,
        order: leaf.orders[0],
        gain: gains.filter(Number.isFinite).reduce((a, b) => Math.max(a, b), 0),
      };
    });
  });
}
