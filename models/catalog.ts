/** Every model by name. */
import { ode } from '../src/problem/ode.js';
import { pde } from '../src/problem/pde.js';
import { modelsOf } from './model.js';
import { bratu, brusselator, burgers, fisherKpp, heat } from './one-dimensional.js';
import { hires, oregonator, protheroRobinson, robertson, vanDerPol } from './stiff.js';
import { bratu3d, heat3d } from './three-dimensional.js';
import { torus } from './torus.js';

const PDES = { burgers, bratu, fisherKpp, heat, brusselator, bratu3d, heat3d, torus };
const ODES = { robertson, hires, vanDerPol, oregonator, protheroRobinson };

export const CATALOG = { ...PDES, ...ODES };

export type ModelName = keyof typeof CATALOG;

/** `models.NAME(overrides)` returns a problem. `parameters` merge, and other keys replace. */
export const models = Object.freeze({ ...modelsOf(PDES, pde), ...modelsOf(ODES, ode) });
