/** y′ = M⁻¹F, for methods that are explicit. */
import { Failure, InputError } from '../src/core/errors.js';
import type { Vector } from '../src/core/workspace.js';
import { HUGE_SHIFT } from '../src/nonlinear/consistency.js';
import type { MethodContext } from './method.js';

export type Slope = (t: number, y: Vector, out: Vector) => void;

/** Refuses a singular M, in the name of the method. */
export function explicitSlope({ system }: MethodContext, method: string): Slope {
  if (system.mass === 'identity') return (t, y, out) => system.rhs(t, y, out);
  if (system.mass === 'singular') {
    throw new InputError(
      `${method} is explicit, and cannot serve a singular mass matrix: constraints, or boundary conditions on the ` +
        "Chebyshev space. Use 'radau' or 'bdf', or for boundary conditions a grid.",
    );
  }
  // At a huge σ, a solve with σM − J is one with M alone.
  const jacobian = system.jacobian();
  const solver = jacobian.shifted();
  const rhs = system.workspace.vector(system.size);
  let factored = false;
  return (t, y, out) => {
    if (!factored) jacobian.update(t, y);
    factored ||= solver.factor(HUGE_SHIFT);
    system.rhs(t, y, rhs);
    const solved = factored && solver.solve(rhs, out, { relative: 1e-13, absolute: 0 });
    if (solved) system.workspace.scale(HUGE_SHIFT, out, out);
    else if (system.workspace.maxAbs(rhs) < Infinity)
      throw new Failure('no-convergence', "the mass matrix could not be inverted. Use 'radau'");
    else system.workspace.fill(out, Number.NaN);
  };
}
