/** Every model by name. */

import { model } from './model.js';
import { bratu, brusselator, burgers, fisherKpp, heat } from './one-dimensional.js';
import { bratu3d, heat3d } from './three-dimensional.js';
import { torus } from './torus.js';

export const CATALOG = { burgers, bratu, fisherKpp, heat, brusselator, bratu3d, heat3d, torus };

export type ModelName = keyof typeof CATALOG;

/** `models.NAME(overrides)` returns a problem. `parameters` merge, and other keys replace. */
export const models = Object.freeze(
  Object.fromEntries(Object.entries(CATALOG).map(([name, entry]) => [name, model(entry)])),
) as Readonly<Record<ModelName, ReturnType<typeof model>>>;
