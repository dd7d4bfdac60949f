/** Runs Newton's method on steady equations, and says why if it fails. */

import { Failure } from '../core/errors.js';
import type { Globalization } from '../nonlinear/globalizations.js';
import { newton } from '../nonlinear/newton.js';
import type { SteadyEquations } from '../nonlinear/steady-equations.js';
import { SteadyNewton } from '../nonlinear/steady-newton.js';
import type { SteadyRun } from './run.js';

/** A solution that rounding leaves less accurate than this gets a warning. */
const DOUBTFUL = 1e-10;

export function converge(
  run: SteadyRun,
  equations: SteadyEquations,
  globalization: Globalization,
  tolerance?: number,
): void {
  const strategy = new SteadyNewton(globalization);
  run.iterate = equations;
  const outcome = newton(equations, strategy, equations.stats);
  if (outcome === 'not-finite')
    throw new Failure(outcome, 'the equations are not finite at the iterate. Give another guess');
  if (outcome !== 'converged') {
    throw new Failure(
      outcome,
      "Newton's method stalled. There may be no solution, no isolated one, or one too ill-conditioned to find; else start nearer to it",
    );
  }
  if (equations.residualNorm <= equations.enough) return;
  if (tolerance !== undefined) {
    run.context.warn(
      'tolerance',
      `Rounding keeps the residual at ${equations.residualNorm.toPrecision(2)}, over the tolerance ${tolerance}.`,
    );
  } else if (strategy.error > Math.max(DOUBTFUL, equations.sufficient)) {
    run.context.warn(
      'rounding',
      `The problem is ill-conditioned: rounding leaves a relative error of about ${strategy.error.toPrecision(1)}.`,
    );
  }
}
