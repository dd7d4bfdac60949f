/**
 * Data that jump, or disagree with the boundary conditions, are resolved by no length, but diffusion soon
 * smooths them. Such a start is run at one length, chosen to resolve the solution by the time it is wanted.
 */
import type { Vector } from '../core/workspace.js';
import type { Condition } from '../equation/point-conditions.js';
import { erfc } from '../equation/special.js';
import { dependsOn, ON_STATE } from '../equation/traverse.js';
import { Linearization } from './linearization.js';
import { partNorm } from './series.js';
import type { ChebyshevSystem } from './system.js';

/** A condition is broken if meeting it changes the state by more than this many tolerances. */
const MISFIT = 10;
export const LONGEST = 3584;

/** The error that a rough start leaves behind falls like n⁻⁴. */
export function roughLength(rtol: number): number {
  return Math.min(LONGEST, Math.max(80, Math.ceil(2 * rtol ** -0.25)));
}

/** The conditions that a state does not meet. */
export function brokenConditions(system: ChebyshevSystem, t: number, y: Vector): Condition[] {
  const { basis } = system;
  return basis.conditionRows
    .filter((row) => {
      const { value, gradient, reads } = row.condition;
      basis.runCondition(row, value, t, y);
      basis.runCondition(row, gradient, t, y);
      const reach = reads.reduce(
        (sum, leaf, i) =>
          sum +
          Math.abs(gradient.result(i) * row.weights[i][basis.length - 1]) * system.tolerance(y, leaf.field),
        0,
      );
      return Math.abs(value.result(0)) > MISFIT * reach;
    })
    .map(({ condition }) => condition);
}

/** The length that resolves what is left of a jump after a time; nothing if the equations do not diffuse. */
export function smoothedLength(
  system: ChebyshevSystem,
  t: number,
  y: Vector,
  time: number,
  rtol: number,
): number | undefined {
  const { basis, length } = system;
  const { blocks, linearForm } = basis.form;
  const linearization = new Linearization(basis, linearForm);
  linearization.update(t, y);
  const digits = Math.log(1 / rtol);
  const lengths = blocks.flatMap(({ order, constraint }, field) => {
    const diffusivity = linearization.meanCoefficient(field, field, order);
    if (constraint || order === 0) return [];
    if (order % 2 === 1 || diffusivity === 0) return [Number.NaN];
    const diffused = (digits / (diffusivity * time)) ** (1 / order);
    // Nonlinear advection keeps a front as thin as diffusivity/speed.
    const steepens = linearForm.variable.some(
      (term) => term.row === field && term.order === 1 && dependsOn(term.coefficient, ON_STATE),
    );
    const moving = steepens && partNorm(y, field * length, (field + 1) * length) > 0;
    const speed = moving ? linearization.meanCoefficient(field, field, 1) : 0;
    return [Math.max(diffused, 0.5 * digits * (speed / diffusivity) ** (1 / (order - 1)))];
  });
  const longest = Math.max(...lengths);
  return longest > 0 ? Math.min(LONGEST, (1.3 * longest) / basis.scale) : undefined;
}

/**
 * Rolls a series off smoothly over its upper modes, which diffusion is about to remove. Cut off sharply, a jump
 * rings as far as the ends, and leaves an error there that falls only like n⁻³.
 */
export function rollOff(series: Float64Array): void {
  for (let k = 0; k < series.length; k++) series[k] *= erfc(20 * (k / series.length - 0.62)) / 2;
}
