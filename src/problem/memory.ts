/** Refuses a problem that cannot fit, before any memory is taken. */
import { InputError } from '../core/errors.js';

/** A run keeps about this many vectors: stages, Krylov bases, the Jacobian and its preconditioners. */
const VECTORS = 64;
/** All that WebAssembly can address. */
const LIMIT_GIB = 4;

export function checkMemory(unknowns: number, what: string, remedy: string): void {
  const needed = (8 * VECTORS * unknowns) / 2 ** 30;
  if (needed <= LIMIT_GIB) return;
  throw new InputError(
    `${what} needs about ${Number(needed.toPrecision(3))} GiB of memory, and the limit is ${LIMIT_GIB} GiB. ` +
      `${remedy}: about ${Math.floor((LIMIT_GIB * 2 ** 30) / (8 * VECTORS * 1e6))} million unknowns fit.`,
  );
}
