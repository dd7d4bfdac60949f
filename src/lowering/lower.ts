/** The chain of rewrites from the equations as they were stated to those that spaces take. */
import type { Draft, Plain } from './draft.js';
import { explicit } from './explicit.js';
import { poles } from './poles.js';

/** In the order in which they apply. Each leaves a problem that does not need it as it is. */
const ON_DRAFTS: readonly ((draft: Draft) => Draft)[] = [];
const ON_PLAIN: readonly ((plain: Plain) => Plain)[] = [poles];

export function lower(draft: Draft): Plain {
  const solved = explicit(ON_DRAFTS.reduce((form, rewrite) => rewrite(form), draft));
  return ON_PLAIN.reduce((form, rewrite) => rewrite(form), solved);
}
