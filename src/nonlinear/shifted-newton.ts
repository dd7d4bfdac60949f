/**
 * Newton's method with σM − J in the place of −J, for systems that evolve. Each correction is then a backward Euler
 * step of length 1/σ, so it keeps whatever the evolution conserves, and exists even where J is singular.
 */
import type { Globalization } from './globalizations.js';
import type { SteadyEquations } from './steady-equations.js';

/** The shift of plain Newton, as a share of the rate at which the initial data change. */
const SLIGHT = 1e-4;

function initialRate({ system, y, residualNorm }: SteadyEquations): number {
  return residualNorm / (system.workspace.norm(y) || 1);
}

/** Keeps a shift too small to slow the iteration. */
export function regularized(equations: SteadyEquations, globalization: Globalization): Globalization {
  equations.shift = SLIGHT * initialRate(equations);
  equations.afterStep = (before) => {
    const {
      system,
      correction,
      scratch: [drag],
    } = equations;
    system.workspace.fill(drag, 0);
    system.addMass(equations.shift, correction, drag);
    const slowed = system.workspace.norm(drag) / before;
    if (slowed > 1e-3) equations.shift *= 1e-4 / slowed;
  };
  return globalization;
}

/**
 * Switched evolution relaxation: full steps, with a shift that falls with the residual. It falls only slowly while
 * the steps move the state by over a share `stride` of itself.
 */
export function pseudoTransient(equations: SteadyEquations, stride = Infinity): Globalization {
  equations.shift = 10 * initialRate(equations) || 1;
  equations.afterStep = (before) => {
    const { system, correction, y, residualNorm } = equations;
    const move = system.workspace.norm(correction) / (stride * system.workspace.norm(y)) || 0;
    equations.shift *= Math.min(2, Math.max(0.1, 0.7 * Math.max(Math.min(1, move), residualNorm / before)));
  };
  return () => {
    if (equations.tryStep(1) < 10 * equations.residualNorm) equations.acceptTrial();
    else equations.shift *= 10;
    return equations.shift < 1e100;
  };
}
