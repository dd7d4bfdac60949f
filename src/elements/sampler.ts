/** Evaluates an expression of the user's fields in the middle of each element. */
import { expandDerivatives } from '../equation/derivative.js';
import { coordinate, type Expression, TIME } from '../equation/expression.js';
import { scalarFunction } from '../equation/tape.js';
import { fieldsIn } from '../equation/traverse.js';
import { derivativeIn, type Piecewise } from './piecewise.js';

export type Sampler = (t: number, state: Piecewise) => Float64Array;

export function samplerOf(root: Expression): Sampler {
  const e = expandDerivatives(root);
  const leaves = fieldsIn([e]);
  const value = scalarFunction(e, [TIME, coordinate(0), ...leaves]);
  return (t, state) =>
    state.faces.subarray(1).map((high, element) => {
      const jets = leaves.map(({ index, orders }) => derivativeIn(state, index, element, 0.5, orders[0]));
      return value(t, (state.faces[element] + high) / 2, ...jets);
    });
}
