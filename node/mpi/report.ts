/** An error as plain data, so that it can go from one rank to the others. */
import { type FailureCode, InputError, SolveError } from '../../src/core/errors.js';
import type { Solution } from '../../src/core/solution.js';

export type Report = Pick<NodeJS.ErrnoException, 'name' | 'message' | 'stack' | 'code' | 'syscall'>;

export function reportOf(thrown: unknown): Report {
  const error: NodeJS.ErrnoException = thrown instanceof Error ? thrown : new Error(String(thrown));
  const { name, message, stack, code, syscall } = error;
  return { name, message, stack, code, syscall };
}

/** A `SolveError` can be made again only with a partial solution. */
export function errorOf(report: Report, partial?: Solution): Error {
  const { name, message, code } = report;
  if (name === 'InputError') return new InputError(message);
  if (name === 'SolveError' && partial) return new SolveError(code as FailureCode, message, partial);
  return Object.assign(new Error(message), report);
}
