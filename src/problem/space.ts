/** Chooses and checks the space of a PDE. */
import { DEFAULT_MAX_LENGTH, discretizeChebyshev } from '../chebyshev/space.js';
import { checkChoice, checkInteger, checkRecord } from '../core/check.js';
import { InputError } from '../core/errors.js';
import type { Discretization, RunContext } from '../core/problem.js';
import type { Evolution } from '../equation/evolution.js';

export type SpaceSpec = { readonly kind: 'chebyshev'; readonly maxLength?: number };

export type Discretizer = (evolution: Evolution, context: RunContext) => Discretization;

const LONGEST_SERIES = 2 ** 20;

export function readSpace(value: unknown, { domain, periodic }: Omit<Evolution, 'conditions'>): Discretizer {
  const space = checkRecord(value ?? { kind: 'chebyshev' }, 'space', ['kind', 'maxLength']);
  checkChoice(space.kind, 'space.kind', ['chebyshev']);
  if (domain.length > 1 || periodic[0]) {
    throw new InputError('the Chebyshev space serves one axis that is not periodic.');
  }
  const maxLength = checkInteger(space.maxLength ?? DEFAULT_MAX_LENGTH, 'space.maxLength', 8, LONGEST_SERIES);
  return (evolution, context) => discretizeChebyshev(evolution, maxLength, context);
}
