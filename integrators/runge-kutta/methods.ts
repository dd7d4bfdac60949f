/**
 * Fully implicit Runge–Kutta methods with s stages. Radau IIA has order 2s − 1 and Lobatto IIIC order 2s − 2;
 * both are L-stable. Gauss has order 2s and conserves quadratic invariants, but does not damp stiff errors.
 */
import { checkChoice, checkInteger, checkRecord, optional } from '../../src/core/check.js';
import type { Method, MethodContext } from '../method.js';
import { SchurPair, SHIFTS, type Shift } from './block-solver.js';
import { schemeOf } from './scheme.js';
import { RungeKuttaStepper } from './stepper.js';
import type { Family } from './tableau.js';

const MAX_STAGES = 9;
const STAGE_SOLVERS = ['auto', 'schur'] as const;

export interface RungeKuttaOptions {
  /** By default 3, or more where the tolerance is tight and steps are not fixed. */
  readonly stages?: number;
  /** The second shift of the block preconditioner. By default `'optimal'`. */
  readonly shift?: Shift;
  readonly stageSolver?: (typeof STAGE_SOLVERS)[number];
}

/** The error estimate has the order of the dense output, so tight tolerances want many stages. */
function defaultStages({ rtol, fixed }: MethodContext): number {
  return fixed || rtol > 3e-6 ? 3 : 5;
}

function rungeKutta(family: Family, options: RungeKuttaOptions): Method {
  checkRecord(options, `the options of ${family}`, ['stages', 'shift', 'stageSolver']);
  const fewest = family === 'lobatto' ? 2 : 1;
  const stages = optional(options.stages, `stages of ${family}`, (value, name) =>
    checkInteger(value, name, fewest, MAX_STAGES),
  );
  const shift = checkChoice(options.shift ?? 'optimal', 'shift', Object.keys(SHIFTS) as Shift[]);
  checkChoice(options.stageSolver ?? 'auto', 'stageSolver', STAGE_SOLVERS);
  return {
    name: family,
    start: (context) =>
      new RungeKuttaStepper(
        context,
        schemeOf(family, stages ?? defaultStages(context)),
        (block, shared) => new SchurPair(block, shift, shared),
      ),
  };
}

export function radau(options: RungeKuttaOptions = {}): Method {
  return rungeKutta('radau', options);
}

export function gauss(options: RungeKuttaOptions = {}): Method {
  return rungeKutta('gauss', options);
}

export function lobatto(options: RungeKuttaOptions = {}): Method {
  return rungeKutta('lobatto', options);
}
