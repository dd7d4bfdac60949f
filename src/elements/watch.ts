/** Watches the terms that the form has softened, and says so when that matters. */
import { Failure } from '../core/errors.js';
import { expandDerivatives } from '../equation/derivative.js';
import { coordinate, type Expression, TIME } from '../equation/expression.js';
import { scalarFunction } from '../equation/tape.js';
import { fieldsIn } from '../equation/traverse.js';
import { brief } from './limits.js';
import { derivativeIn, type Piecewise } from './piecewise.js';
import type { Setting } from './setting.js';

/** A radicand that is negative by more than this share of its largest value so far is no undershoot. */
const UNDERSHOOT = 0.05;

/** An expression in the middle of each element. */
function samplerOf(root: Expression): (t: number, state: Piecewise) => Float64Array {
  const e = expandDerivatives(root);
  const leaves = fieldsIn([e]);
  const value = scalarFunction(e, [TIME, coordinate(0), ...leaves]);
  return (t, state) =>
    state.faces.subarray(1).map((high, element) => {
      const jets = leaves.map(({ index, orders }) => derivativeIn(state, index, element, 0.5, orders[0]));
      return value(t, (state.faces[element] + high) / 2, ...jets);
    });
}

export class Watch {
  /** Emptied once one has switched. */
  private switches: ReturnType<typeof samplerOf>[];
  private readonly radicands: { readonly sample: ReturnType<typeof samplerOf>; largest: number }[];

  constructor(private readonly setting: Setting) {
    this.switches = setting.form.switches.map(samplerOf);
    this.radicands = setting.form.radicands.map((e) => ({ sample: samplerOf(e), largest: 0 }));
  }

  /** For a state that stands. */
  look(t: number, state: Piecewise): void {
    for (const radicand of this.radicands) {
      const values = radicand.sample(t, state);
      radicand.largest = values.reduce((most, value) => Math.max(most, value), radicand.largest);
      const negative = values.findIndex(
        (value) => value < -UNDERSHOOT * radicand.largest - this.setting.accuracy.tolerance.atol[0],
      );
      if (negative < 0) continue;
      throw new Failure(
        'not-finite',
        `the equations take the root of a negative number near x = ${brief(state.faces[negative], 6)}. The solution has left the ` +
          'range in which they are defined; look at the partial solution',
      );
    }
    for (const values of this.switches.map((sample) => sample(t, state))) {
      const first = values.find((value) => value !== 0) ?? 0;
      const crossing = values.findIndex((value) => value * Math.sign(first) < 0);
      if (crossing < 0) continue;
      this.switches = [];
      this.setting.context.warn(
        'switch',
        `The equations jump at a place that moves, first near x = ${brief(state.faces[crossing], 6)}. The error may then be some ` +
          'tens of times the tolerance. Measure it with verify, or smooth the jump with tanh.',
      );
    }
  }
}
