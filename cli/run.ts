/** `marchline run`: from flags to a solution on standard output. */
import type { MethodName } from '../integrators/registry.js';
import { solve } from '../integrators/solve.js';
import { CATALOG, type ModelName, models } from '../models/catalog.js';
import { checkChoice, expected, optional } from '../src/core/check.js';
import { SolveError } from '../src/core/errors.js';
import type { Solution } from '../src/core/solution.js';
import { summary, toJson } from './summary.js';

export interface RunFlags {
  readonly method?: string;
  readonly rtol?: string;
  readonly atol?: string;
  readonly set?: readonly string[];
  readonly n?: string;
  readonly tEnd?: string;
  readonly json?: boolean;
}

function parseNumber(text: string | undefined, name: string): number {
  const value = text?.trim() ? Number(text) : Number.NaN;
  if (Number.isFinite(value)) return value;
  throw expected(name, 'a finite number, such as 0.5 or 1e-6', text);
}

function parseAssignment(text: string): [string, number] {
  const [, name, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (name === undefined) throw expected('--set', 'name=value, such as nu=1e-3', text);
  return [name.trim(), parseNumber(value, `the value of ${name.trim()}`)];
}

export function run(given: string, flags: RunFlags): void {
  const name = checkChoice(given, 'model', Object.keys(CATALOG) as ModelName[]);
  const parameters = Object.fromEntries((flags.set ?? []).map(parseAssignment));
  const counts = flags.n?.split(',').map((count) => parseNumber(count, '--n'));
  const space = counts && ({ kind: 'grid', n: counts.length === 1 ? counts[0] : counts } as const);
  const problem = models[name]({ parameters, space });
  const [start, end] = problem.tspan ?? [0, 1];
  const print = (solution: Solution, failure?: SolveError): void => {
    for (const warning of solution.warnings) console.error(`Warning: ${warning}`);
    console.log(flags.json ? toJson(name, solution, failure) : summary(name, solution));
  };
  try {
    print(
      solve(problem, {
        tspan: [start, optional(flags.tEnd, '--t-end', parseNumber) ?? end],
        method: flags.method as MethodName | undefined,
        rtol: optional(flags.rtol, '--rtol', parseNumber),
        atol: optional(flags.atol, '--atol', parseNumber),
      }),
    );
  } catch (error) {
    if (error instanceof SolveError) print(error.partial, error);
    throw error;
  }
}
