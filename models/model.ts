/** Turns a spec into a model: a function from overrides to a problem. */
import { checkRecord, unknownName } from '../src/core/check.js';
import type { Problem } from '../src/core/problem.js';
import { type PdeSpec, pde } from '../src/problem/pde.js';

export interface Entry {
  readonly summary: string;
  readonly spec: PdeSpec;
}

/** `parameters` merge with the model's own, and other keys replace its own. */
export type Overrides = Partial<PdeSpec>;

export function override(spec: PdeSpec, overrides: Overrides): PdeSpec {
  const given = Object.entries(checkRecord(overrides, 'the overrides')).filter(
    ([, value]) => value !== undefined,
  );
  const parameters = checkRecord(overrides.parameters ?? {}, 'parameters');
  const known = Object.keys(spec.parameters ?? {});
  const stranger = Object.keys(parameters).find((name) => !known.includes(name));
  // A new parameter is a slip unless new text uses it.
  const texts = JSON.stringify(given.filter(([key]) => key !== 'parameters' && key !== 'space'));
  if (stranger !== undefined && !texts.includes(stranger)) throw unknownName('parameter', stranger, known);
  return {
    ...spec,
    ...Object.fromEntries(given),
    parameters: { ...spec.parameters, ...overrides.parameters },
  };
}

export function model({ spec }: Entry): (overrides?: Overrides) => Problem {
  return (overrides = {}) => pde(override(spec, overrides));
}
