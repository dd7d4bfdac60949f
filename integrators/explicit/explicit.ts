/** What explicit methods share: y′ = M⁻¹F, and what they say when a problem is too stiff for them. */
import { Failure, InputError } from '../../src/core/errors.js';
import type { Vector } from '../../src/core/workspace.js';
import { HUGE_SHIFT } from '../../src/nonlinear/consistency.js';
import type { Interpolant, MethodContext, Step } from '../method.js';

/** A problem is stiff once stability has limited so many steps, and too stiff if it needs so many more evaluations. */
const STIFF_STEPS = 25;
const TOO_MANY_EVALUATIONS = 600_000;

export type Slope = (t: number, y: Vector, out: Vector) => void;

/** Refuses a singular M, in the name of the method. */
export function explicitSlope({ system }: MethodContext, method: string): Slope {
  if (system.mass === 'identity') return (t, y, out) => system.rhs(t, y, out);
  if (system.mass === 'singular') {
    throw new InputError(
      `${method} is explicit, and cannot serve a singular mass matrix: constraints, or boundary conditions on the ` +
        "Chebyshev space, or the faces of elements. Use 'radau' or 'bdf', or for boundary conditions a grid.",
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

/** Hermite's cubic, from the slopes at the two ends of a step. */
export function hermite({ h, y, next }: Step, first: Vector, last: Vector): Interpolant {
  return {
    vectors: [y, next, first, last],
    weights(theta) {
      const [rest, rise] = [1 - theta, theta ** 2 * (3 - 2 * theta)];
      return [1 - rise, rise, h * theta * rest ** 2, -h * theta ** 2 * rest];
    },
  };
}

export class StiffnessWatch {
  /** Rises with each step that stability limits, and falls with the others. */
  level = 0;

  constructor(
    private readonly context: MethodContext,
    private readonly method: string,
    private readonly evaluationsPerStep: number,
  ) {}

  /** Takes note of an accepted step. `stable` is about the longest that would be stable. */
  note({ h, y, time }: Step, limited: boolean, stable: number): void {
    const { system, span, warn, fixed } = this.context;
    this.level = Math.max(0, this.level + (limited ? 1 : -0.5));
    if (this.level < (fixed ? 2 : STIFF_STEPS)) return;
    const cause = `the problem is too stiff for ${this.method}: stability needs steps under about ${stable.toPrecision(2)}`;
    const remedy = "Use 'radau' or 'bdf'";
    if (fixed || this.evaluationsPerStep * Math.abs((span[1] - time(1)) / h) > TOO_MANY_EVALUATIONS) {
      // A reduction makes sure that all processes have accepted the step before any of them fails.
      system.workspace.maxAbs(y);
      throw new Failure('too-stiff', `${cause}. ${remedy}`);
    }
    warn(
      'stiff',
      `From t = ${time(1).toPrecision(3)}, ${cause}, whatever the tolerance. ${remedy} for speed.`,
    );
  }
}
