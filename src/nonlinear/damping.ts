/** The strategy for a start that may be far off: halve the step until the next correction is shorter. */
import type { NewtonEquations, NewtonOutcome, NewtonStrategy } from './newton.js';

const MAX_HALVINGS = 40;

export interface DampedEquations extends NewtonEquations {
  /** The size of the correction at the present iterate, by the Jacobian of the last `correct`. */
  probe(): number;
}

/** Ends once a correction is smaller than `goal`, or is within tolerance and rounding keeps it from shrinking. */
export function damping(goal: number): NewtonStrategy<DampedEquations> {
  return {
    maxIterations: 100,
    step(equations, size): NewtonOutcome | undefined {
      equations.advance(1);
      if (size <= goal) return 'converged';
      for (let halving = 0, fraction = 1; halving < MAX_HALVINGS; halving++) {
        const next = equations.probe();
        if (next <= goal && fraction === 1) return 'converged';
        if (next <= (1 - fraction / 4) * size) return undefined;
        if (size <= 1 && next <= 1) return 'converged';
        fraction /= 2;
        equations.advance(-fraction);
      }
      return 'no-convergence';
    },
  };
}
