/** Newton's iteration. The equations say which way to go; a strategy says how far, and when to stop. */
import type { Stats } from '../core/stats.js';

export interface NewtonEquations {
  /**
   * Finds the correction at the present iterate, and returns its size in the norm that the strategy expects:
   * NaN if the residual is not finite, Infinity if the linear solve failed.
   */
  correct(): number;
  /** Moves the iterate by a multiple of that correction. */
  advance(fraction: number): void;
}

export type NewtonOutcome = 'converged' | 'no-convergence' | 'not-finite';

export interface NewtonStrategy<Equations> {
  readonly maxIterations: number;
  /** Moves the iterate along a correction of this size. Returns nothing if the iteration is to go on. */
  step(equations: Equations, size: number, iteration: number): NewtonOutcome | undefined;
}

export function newton<Equations extends NewtonEquations>(
  equations: Equations,
  strategy: NewtonStrategy<Equations>,
  stats: Stats,
): NewtonOutcome {
  for (let iteration = 0; iteration < strategy.maxIterations; iteration++) {
    stats.nonlinearIterations++;
    const size = equations.correct();
    if (!Number.isFinite(size)) return Number.isNaN(size) ? 'not-finite' : 'no-convergence';
    const outcome = strategy.step(equations, size, iteration);
    if (outcome) return outcome;
  }
  return 'no-convergence';
}
