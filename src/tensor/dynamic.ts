/** Takes back the fields that were added for dynamic conditions, where the mass matrix can do their work. */
import { InputError } from '../core/errors.js';
import type { Evolution } from '../equation/evolution.js';
import { withoutLastStore } from '../equation/stores.js';
import { Program } from './program/program.js';

function isServed(evolution: Evolution): boolean {
  try {
    return new Program(evolution, [], 1).capacities.length > 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Only the last fields go, so that the others keep their places. */
function shortest(evolution: Evolution): Evolution | undefined {
  const shorter = withoutLastStore(evolution);
  return shorter && (shortest(shorter) ?? (isServed(shorter) ? shorter : undefined));
}

/** A steady run comes with its capacities already, and can do without those that do not fit. */
export function withCapacities(evolution: Evolution): Evolution {
  const { conditions } = evolution;
  if (conditions.some(({ capacity }) => capacity) && !isServed(evolution))
    return { ...evolution, conditions: conditions.map((one) => ({ ...one, capacity: undefined })) };
  return shortest(evolution) ?? evolution;
}
