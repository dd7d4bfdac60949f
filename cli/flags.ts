/** From the flags that all commands share to a problem. */
import type { SolveOptions } from '../integrators/options.js';
import { CATALOG, type ModelName, models } from '../models/catalog.js';
import { checkChoice, expected, optional } from '../src/core/check.js';
import type { Problem } from '../src/core/problem.js';

export interface ProblemFlags {
  readonly set?: readonly string[];
  readonly n?: string;
  readonly atol?: string;
  readonly tEnd?: string;
  readonly json?: boolean;
}

export function parseNumber(text: string | undefined, name: string): number {
  const value = text?.trim() ? Number(text) : Number.NaN;
  if (Number.isFinite(value)) return value;
  throw expected(name, 'a finite number, such as 0.5 or 1e-6', text);
}

function parseAssignment(text: string): [string, number] {
  const [, name, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (name === undefined) throw expected('--set', 'name=value, such as nu=1e-3', text);
  return [name.trim(), parseNumber(value, `the value of ${name.trim()}`)];
}

export function loadProblem(given: string, flags: ProblemFlags): { problem: Problem; options: SolveOptions } {
  const name = checkChoice(given, 'model', Object.keys(CATALOG) as ModelName[]);
  const parameters = Object.fromEntries((flags.set ?? []).map(parseAssignment));
  const counts = flags.n?.split(',').map((count) => parseNumber(count, '--n'));
  const space = counts && { n: counts.length === 1 ? counts[0] : counts };
  const problem = models[name]({ parameters, space });
  const [start, end] = problem.tspan ?? [0, 1];
  const tspan = [start, optional(flags.tEnd, '--t-end', parseNumber) ?? end];
  return { problem, options: { tspan, atol: optional(flags.atol, '--atol', parseNumber) } };
}
