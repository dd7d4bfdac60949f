/** The waves of a problem on an interval: which fields carry them, and how short they are at a frequency. */
import { coefficientsOf } from '../elements/form/closures.js';
import type { IntervalProblem } from '../elements/form/form.js';
import { type Piecewise, valueAt } from '../elements/piecewise.js';
import type { Waves } from '../elements/start/waves.js';
import { fieldOrders } from '../equation/evolution.js';
import { isZero } from '../equation/expression.js';
import { dependsOn, ON_STATE } from '../equation/traverse.js';

/** The wavenumber at which the equations are asked, over that of the whole interval. */
export const SHORT = 100;

/** At one place, the frequency of the short wave, and the power of the wavenumber by which it grows. */
export interface Pitch {
  readonly frequency: number;
  readonly power: number;
}

/** The fields of order 2 or 4 that do not diffuse by themselves, as those of a string, a beam or a wave function. */
export function waveFields(problem: IntervalProblem): number[] {
  const orders = fieldOrders(problem, 0);
  if (orders.includes(3)) return [];
  const coefficient = coefficientsOf(problem);
  return [...orders.keys()].filter(
    (field) =>
      orders[field] >= 2 &&
      !problem.equations[field].constraint &&
      isZero(coefficient(field, field, orders[field])),
  );
}

/** Whether the speed of some fields' waves depends on the state. */
export function steepens(problem: IntervalProblem, fields: readonly number[]): boolean {
  const [orders, coefficient] = [fieldOrders(problem, 0), coefficientsOf(problem)];
  return fields.some((field) =>
    orders.some((_, row) => dependsOn(coefficient(row, field, orders[field]), ON_STATE)),
  );
}

/** Of the fastest wave of some fields. Nothing if short waves fade there, grow or stand still. */
export function pitchAt(
  waves: Waves,
  fields: readonly number[],
  t: number,
  state: Piecewise,
  x: number,
): Pitch | undefined {
  const k = SHORT * waves.lowest;
  const pitches = fields.flatMap((field) => {
    const dispersion = waves.at(field, t, x, (index, order) => valueAt(state, index, x, order));
    const [short, shorter, shortest] = [k, 2 * k, waves.highest].map(dispersion);
    const power = Math.log2(shorter.frequency / short.frequency);
    const travels = shortest.frequency > 3 * Math.abs(shortest.damping) && power > 0.5 && power < Infinity;
    return travels ? [{ frequency: short.frequency, power }] : [];
  });
  return pitches.sort((a, b) => b.frequency - a.frequency)[0];
}
