/**
 * Finds the fields that are faint over a wide region where small values grow, as ahead of an invading front. Errors
 * there grow as well, so the tolerance must hold for values far under the field's size.
 */
import type { Tolerance } from '../../core/problem.js';
import { expandDerivatives, partial } from '../../equation/derivative.js';
import { field, isZero } from '../../equation/expression.js';
import type { IntervalProblem } from '../form/form.js';
import { offsetOf, type Piecewise } from '../piecewise.js';
import { largest } from '../reference.js';
import { samplerOf } from '../sampler.js';

/** A region is faint if its tolerance is under this share of the field's largest. It counts from the second share on. */
const [FAINT, WIDE] = [0.03, 0.05];
/** Errors matter if they would grow by e to this power. */
const LEAST_GROWTH = 3;
/** The default `atol` falls by e to this power at most. Cutting a front off there shifts its speed by about 1e-3. */
const DEEPEST = 75;

/** For each field, the power of e by which its faint values grow over the span; 0 where that does not matter. */
export function growthOf(
  { equations }: IntervalProblem,
  initial: Piecewise,
  { rtol, atol }: Tolerance,
  [start, end]: readonly [number, number],
): number[] {
  const { faces, values } = initial;
  const elements = [...faces.subarray(1).keys()];
  return equations.map(({ rhs, constraint }, index) => {
    const sizes = elements.map((element) => largest(values, offsetOf(faces, index, element)));
    const peak = sizes.reduce((a, b) => Math.max(a, b));
    const empty = rtol * peak < FAINT * atol[index];
    const faint = elements.filter(
      (element) => empty || atol[index] + rtol * sizes[element] < FAINT * (atol[index] + rtol * peak),
    );
    if (constraint || faint.length === 0) return 0;
    const e = expandDerivatives(rhs);
    const slope = partial(e, field(index));
    if (isZero(slope)) return 0;
    const [rates, changes] = [slope, e].map((part) => samplerOf(part)(start, initial));
    // A field that is empty everywhere stays faint only where nothing feeds it.
    const fed = (element: number): boolean =>
      empty && Math.abs(changes[element]) > 2 * Math.abs(rates[element]) * sizes[element];
    const growing = faint.filter((element) => rates[element] * (end - start) > LEAST_GROWTH && !fed(element));
    const width = growing.reduce((sum, element) => sum + faces[element + 1] - faces[element], 0);
    if (width <= WIDE * (faces[elements.length] - faces[0])) return 0;
    return growing.reduce((most, element) => Math.max(most, rates[element] * (end - start)), 0);
  });
}

/** The default `atol` falls by as much as small values grow. One that the user gave stands. */
export function deepened(tolerance: Tolerance, growth: readonly number[]): Tolerance {
  if (!tolerance.byDefault) return tolerance;
  return {
    ...tolerance,
    atol: tolerance.atol.map((atol, index) => atol * Math.exp(-Math.min(DEEPEST, growth[index] ?? 0))),
  };
}
