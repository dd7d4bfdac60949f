/** Takes back the fields that were added for dynamic conditions, where the mass matrix can do their work. */
import { InputError } from '../core/errors.js';
import { expandDerivatives } from '../equation/derivative.js';
import type { Evolution } from '../equation/evolution.js';
import { fieldsIn } from '../equation/traverse.js';
import { Program } from './program/program.js';

function withoutLastStore(evolution: Evolution): Evolution | undefined {
  const { fields, equations, initial, conditions } = evolution;
  const tie = conditions.find(({ dynamic }) => dynamic?.store === fields.length - 1);
  if (!tie?.dynamic) return undefined;
  const { rest, capacity } = tie.dynamic;
  const own = fieldsIn([expandDerivatives(rest)]).filter(({ index }) => index === tie.field);
  if (Math.max(...own.map(({ orders }) => orders[tie.axis])) !== 1) return undefined;
  const flux = { ...tie, residual: rest, capacity, dynamic: undefined };
  return {
    ...evolution,
    fields: fields.slice(0, -1),
    equations: equations.slice(0, -1),
    initial: initial.slice(0, -1),
    conditions: conditions.map((one) => (one === tie ? flux : one)),
  };
}

function isServed(evolution: Evolution): boolean {
  try {
    return new Program(evolution, [], 1).capacities.length > 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Only the last fields go, so that the others keep their places. */
export function withCapacities(evolution: Evolution): Evolution {
  const shorter = withoutLastStore(evolution);
  if (!shorter) return evolution;
  const shortest = withCapacities(shorter);
  return shortest !== shorter || isServed(shorter) ? shortest : evolution;
}
