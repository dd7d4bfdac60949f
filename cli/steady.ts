/** `marchline steady` */
import { optional } from '../src/core/check.js';
import { type SteadyOptions, steadyState } from '../src/steady/steady-state.js';
import { loadProblem, type ProblemFlags, parseNumber } from './flags.js';
import { print } from './summary.js';

export interface SteadyFlags
  extends ProblemFlags,
    Pick<SteadyOptions, 'method' | 'preconditioner' | 'krylov'> {
  readonly tolerance?: string;
}

export function steady(name: string, flags: SteadyFlags): void {
  const { method, krylov, preconditioner } = flags;
  const tolerance = optional(flags.tolerance, '--tolerance', parseNumber);
  const final = steadyState(loadProblem(name, flags).problem, { method, krylov, preconditioner, tolerance });
  print(
    name,
    { final, states: [], warnings: final.warnings, stats: final.stats, residual: final.residual },
    flags.json,
  );
}
