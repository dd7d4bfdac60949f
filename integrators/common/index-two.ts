/** Only methods whose last stage is their result can follow a constraint of index 2. */
import { InputError } from '../../src/core/errors.js';
import type { System } from '../../src/core/system.js';

export function refuseIndexTwo({ demands }: System, method: string): void {
  if (!demands.indexTwo) return;
  throw new InputError(
    `${method} cannot serve a constraint that does not hold the unknown that it fixes (index 2). Use 'radau', 'lobatto' or 'bdf'.`,
  );
}
