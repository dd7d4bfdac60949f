/** Refuses a problem that cannot fit, before any memory is taken. */
import { InputError } from '../core/errors.js';

/** A run keeps about this many vectors: stages, Krylov bases, the Jacobian and its preconditioners. */
const VECTORS = 64;
/** All that WebAssembly can address. */
const LIMIT_GIB = 4;

let processes = 1;

/** From now on, problems may be as large as so many processes can hold together. */
export function countOnProcesses(count: number): void {
  processes = count;
}

export function checkMemory(unknowns: number, what: string, remedy: string): void {
  const needed = (8 * VECTORS * unknowns) / 2 ** 30;
  const limit = processes * LIMIT_GIB;
  if (needed <= limit) return;
  throw new InputError(
    `${what} needs about ${Number(needed.toPrecision(3))} GiB of memory, and the limit is ${limit} GiB. ` +
      `${remedy}: about ${Math.floor((limit * 2 ** 30) / (8 * VECTORS * 1e6))} million unknowns fit.`,
  );
}
