/** Notices when the equations jump at a place that the fields decide, where no face can follow. */
import { expandDerivatives } from '../equation/derivative.js';
import { coordinate, type Expression, TIME } from '../equation/expression.js';
import { scalarFunction } from '../equation/tape.js';
import { fieldsIn } from '../equation/traverse.js';
import { derivativeIn, type Piecewise } from './piecewise.js';

/** Finds a place where one of the expressions changes sign between the middles of two elements. */
export function crossingFinder(
  switches: readonly Expression[],
): (t: number, state: Piecewise) => number | undefined {
  const tests = switches.map(expandDerivatives).map((e) => {
    const leaves = fieldsIn([e]);
    return { leaves, value: scalarFunction(e, [TIME, coordinate(0), ...leaves]) };
  });
  return (t, state) => {
    const { faces } = state;
    for (const { leaves, value } of tests) {
      for (let element = 0, before = 0; element < faces.length - 1; element++) {
        const jets = leaves.map(({ index, orders }) => derivativeIn(state, index, element, 0.5, orders[0]));
        const sign = Math.sign(value(t, (faces[element] + faces[element + 1]) / 2, ...jets));
        if (sign * before < 0) return faces[element];
        before = sign || before;
      }
    }
    return undefined;
  };
}
