/** `marchline run` */
import type { MethodName } from '../integrators/registry.js';
import { solve } from '../integrators/solve.js';
import { optional } from '../src/core/check.js';
import { SolveError } from '../src/core/errors.js';
import { loadProblem, type ProblemFlags, parseNumber } from './flags.js';
import { print } from './summary.js';

export interface RunFlags extends ProblemFlags {
  readonly method?: string;
  readonly rtol?: string;
}

export function run(name: string, flags: RunFlags): void {
  const { problem, options } = loadProblem(name, flags);
  try {
    const solution = solve(problem, {
      ...options,
      method: flags.method as MethodName | undefined,
      rtol: optional(flags.rtol, '--rtol', parseNumber),
    });
    print(name, solution, flags.json);
  } catch (error) {
    if (error instanceof SolveError) print(name, error.partial, flags.json, error);
    throw error;
  }
}
