/**
 * No mesh resolves a jump, whether inside the data or between them and a boundary condition. So each jump is spread
 * over a monotone layer, too thin to matter by the time that the solution is wanted.
 */
import { expandDerivatives, partial } from '../../equation/derivative.js';
import { coordinate, field as fieldLeaf, TIME } from '../../equation/expression.js';
import type { Condition } from '../../equation/point-conditions.js';
import { erfc } from '../../equation/special.js';
import { Tape } from '../../equation/tape.js';
import { fieldsIn } from '../../equation/traverse.js';
import { BandMatrix } from '../../linear/band-matrix.js';
import { LU } from '../../linear/lu.js';
import type { Form } from '../form/form.js';
import { derivativeIn, offsetOf, type Piecewise, placeOf } from '../piecewise.js';
import { LAST, POINTS, THETA } from '../reference.js';

const MAX_ITERATIONS = 60;
/** So many widths away, a layer is under any tolerance. */
const GONE = 350;

/** Adds height·shape(distance/width) to a field, on one side of a face. */
export interface Layer {
  readonly field: number;
  readonly x: number;
  /** 1 above the face, and −1 below it. */
  readonly side: number;
  readonly height: number;
  readonly width: number;
  readonly shape: (distance: number) => number;
}

/** Adds a layer to values between faces, one of which is the layer's. */
export function addLayer(
  { field, x, side, height, width, shape }: Layer,
  { faces, values }: Piecewise,
): void {
  for (let element = 0; element < faces.length - 1; element++) {
    const [low, high] = [faces[element], faces[element + 1]];
    const distance = side > 0 ? low - x : x - high;
    if (distance < 0 || distance > GONE * width) continue;
    for (let j = 0, at = offsetOf(faces, field, element); j < POINTS; j++) {
      values[at + j] += height * shape(Math.abs(low - x + THETA[j] * (high - low)) / width);
    }
  }
}

/**
 * The layers that close a field's jump at a face, with their widths as multiples of the narrower one. They are the
 * contact of two bodies at an early time, so they keep the heat and have one flux.
 */
export function jumpFinder(
  form: Form,
  field: number,
): (state: Piecewise, face: number, t: number, atBreak: boolean) => Layer[] {
  const { potential, factor, diffusivity } = form.materials[field];
  const outputs = [expandDerivatives(potential), partial(potential, fieldLeaf(field)), factor, diffusivity];
  const leaves = fieldsIn(outputs);
  const tape = new Tape(outputs, [TIME, coordinate(0), ...leaves]);
  return (state, face, t, atBreak) => {
    const { faces } = state;
    const sides = [-1, 1].map((side) => {
      const [element, end] = side < 0 ? [face - 1, 1] : [face, 0];
      const jet = (index: number, order = 0): number => derivativeIn(state, index, element, end, order);
      if (!atBreak) return { side, potential: jet(field), gain: 1, spread: 1, uptake: 1 };
      const x = placeOf(faces[element], faces[element + 1], end * LAST);
      tape.registers.set([t, x, ...leaves.map(({ index, orders }) => jet(index, orders[0]))]);
      tape.run();
      const [gain, spread] = [tape.result(1), Math.sqrt(Math.abs(tape.result(3)))];
      return {
        side,
        potential: tape.result(0),
        gain,
        spread,
        uptake: Math.abs(spread / (gain * tape.result(2))),
      };
    });
    const alike = !sides.every(({ uptake }) => uptake > 0 && uptake < Infinity);
    const jump = sides[1].potential - sides[0].potential;
    return sides
      .map(({ side, gain, spread }, i) => {
        const other = sides[1 - i];
        const share = alike ? 0.5 : other.uptake / (sides[0].uptake + sides[1].uptake);
        const width = alike ? 1 : Math.max(1, spread / other.spread);
        return { field, x: faces[face], side, height: (-side * share * jump) / gain, width, shape: erfc };
      })
      .filter(({ height }) => Number.isFinite(height));
  };
}

/**
 * The layers with which a state meets the conditions at one end: one for each, in its field. Nothing if Newton's
 * method does not find them.
 */
export function endLayers(
  state: Piecewise,
  conditions: readonly Condition[],
  end: 0 | 1,
  t: number,
  width: number,
): Layer[] {
  if (conditions.length === 0) return [];
  const { faces } = state;
  const side = 1 - 2 * end;
  const rates = conditions.map(
    ({ field }, i) => 1 + conditions.slice(0, i).filter((other) => other.field === field).length,
  );
  const heights = new Float64Array(conditions.length);
  const effect = (i: number, { field, order }: Condition['reads'][number]): number =>
    conditions[i].field === field ? ((-side * rates[i]) / width) ** order : 0;
  const run = ({ reads }: Condition, tape: Tape): Tape => {
    const values = reads.map((read) =>
      heights.reduce(
        (sum, height, i) => sum + height * effect(i, read),
        derivativeIn(state, read.field, end * (faces.length - 2), end, read.order),
      ),
    );
    tape.registers.set([t, ...values]);
    tape.run();
    return tape;
  };
  const residuals = (): Float64Array =>
    Float64Array.from(conditions, (condition) => -run(condition, condition.value).result(0));
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const rows = conditions.map((condition) => {
      const gradient = run(condition, condition.gradient);
      return rates.map((_, i) =>
        condition.reads.reduce(
          (sum, read, r) => sum + (effect(i, read) && gradient.result(r) * effect(i, read)),
          0,
        ),
      );
    });
    const lu = new LU(BandMatrix.fromRows(rows));
    const step = residuals();
    if (step.every((residual) => residual === 0)) break;
    if (!lu.factor()) return [];
    lu.solve(step);
    const before = heights.slice();
    for (let share = 1; share > 1e-9; share /= 2) {
      heights.set(before.map((height, i) => height + share * step[i]));
      const next = residuals();
      lu.solve(next);
      if (Math.hypot(...next) < Math.hypot(...step)) break;
    }
    if (Math.hypot(...step) <= 1e-10 * Math.hypot(...heights)) break;
  }
  if (!heights.every(Number.isFinite)) return [];
  return conditions.map(({ field }, i) => ({
    field,
    x: faces[end * (faces.length - 1)],
    side,
    height: heights[i],
    width: width / rates[i],
    shape: (distance) => Math.exp(-distance),
  }));
}
