/** The strategy of Newton's method for steady problems: globalized steps from afar, full ones near the solution. */
import type { Globalization } from './globalizations.js';
import type { NewtonOutcome, NewtonStrategy } from './newton.js';
import type { SteadyEquations } from './steady-equations.js';

/** Under this relative size, a correction is taken whole: the residual may already be at rounding. */
const LOCAL = 1e-6;
/** The relative error at which the iteration ends, and the largest that rounding may be blamed for. */
const CONVERGED = 1e-14;
const ROUNDING = 1e-8;

/** An iteration is stuck if so many steps leave this share of the residual. It may leap so often. */
const PATIENCE = 20;
const STUCK = 0.8;
const MAX_LEAPS = 3;

export class SteadyNewton implements NewtonStrategy<SteadyEquations> {
  /** An estimate of the relative error, once the iteration has converged. */
  error = Infinity;
  readonly maxIterations = 400;
  private previous = Infinity;
  private readonly residuals: number[] = [];
  private leaps = 0;

  constructor(private readonly globalization: Globalization) {}

  step(equations: SteadyEquations, size: number): NewtonOutcome | undefined {
    const { previous } = this;
    const { solved, resolved } = equations;
    const local = size <= LOCAL && solved;
    if (local) equations.advance(1);
    else if (!this.move(equations)) return 'no-convergence';
    this.previous = resolved ? size : Infinity;
    if (!resolved) return undefined;
    this.error = size * Math.min(1, previous === Infinity ? 1 : size / previous);
    const stalled = size <= ROUNDING && size > 0.5 * previous;
    return equations.residualNorm <= equations.enough ||
      (local && (this.error <= Math.max(CONVERGED, equations.sufficient) || stalled))
      ? 'converged'
      : undefined;
  }

  /** In a valley of the residual that holds no zero, only a full step, which raises the residual, leads out. */
  private move(equations: SteadyEquations): boolean {
    const { residuals } = this;
    const earlier = residuals[residuals.push(equations.residualNorm) - 1 - PATIENCE];
    if (!(equations.residualNorm > STUCK * earlier) && this.globalization(equations)) return true;
    residuals.length = 0;
    if (this.leaps++ >= MAX_LEAPS) return false;
    const { workspace } = equations.system;
    // Near a singular Jacobian the correction is huge, so the leap is no longer than the iterate.
    const fraction = Math.min(1, workspace.norm(equations.y) / workspace.norm(equations.correction) || 1);
    if (equations.tryStep(fraction) === Infinity) return false;
    equations.acceptTrial();
    return true;
  }
}
