/** The chain of rewrites from the equations as they were stated to those that spaces take. */
import type { Draft, Plain } from './draft.js';
import { dynamicConditions } from './dynamic-conditions.js';
import { explicit } from './explicit.js';
import { followerConditions } from './follower-conditions.js';
import { freeRates } from './free-rates.js';
import { innerRates } from './inner-rates.js';
import { integralConditions } from './integral-conditions.js';
import { boundedAtPoles, openPoles } from './poles.js';
import { settledRates } from './settled-rates.js';
import { evenShares } from './uneven.js';

export type Rewrite<Form> = (form: Form) => Form;

/** In the order in which they apply. Each leaves a problem that does not need it as it is. */
const ON_DRAFTS: readonly Rewrite<Draft>[] = [
  integralConditions,
  freeRates,
  settledRates,
  innerRates,
  dynamicConditions,
];
const ON_PLAIN: readonly Rewrite<Plain>[] = [openPoles, evenShares, followerConditions, boundedAtPoles];

/** `further` has the rewrites that only the chosen space needs. */
export function lower(draft: Draft, further: readonly Rewrite<Plain>[] = []): Plain {
  const solved = explicit(ON_DRAFTS.reduce((form, rewrite) => rewrite(form), draft));
  return [...ON_PLAIN, ...further].reduce((form, rewrite) => rewrite(form), solved);
}
