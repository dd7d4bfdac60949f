/**
 * The Krylov methods of steady problems. Each solves A x = b from zero until the residual has fallen by a factor,
 * and returns whether it has; if not, x is still the best that it found.
 */
import type { Stats } from '../core/stats.js';
import { type Operator, type Vector, vectors, type Workspace } from '../core/workspace.js';
import { SimdWorkspace } from '../kernels/simd-workspace.js';
import { singleSpace } from '../kernels/single-space.js';
import { Gmres } from './gmres.js';

export type KrylovSolve = (operator: Operator, b: Vector, x: Vector, factor: number) => boolean;

export const MAX_PRODUCTS = 20_000;
/** A long basis of GMRES is worth its cost while it has about this many numbers, and stays in the cache. */
const BASIS_ENTRIES = 2 ** 18;
/** Single precision cannot reduce a residual by more. */
const SINGLE_FLOOR = 1e-5;
/** The share of a squared norm that its rounding may hide. */
const SINGLE_HIDDEN = 1e-2;

/** Long cycles, where they are cheap: steady problems have no shift to keep their spectrum from zero. */
export function gmres(
  workspace: Workspace,
  size: number,
  stats: Stats,
  { restart = 0, single = false, least = 40 } = {},
): KrylovSolve {
  const length = restart || Math.max(least, Math.min(200, Math.floor(BASIS_ENTRIES / size)));
  const cycles = Math.ceil((restart ? MAX_PRODUCTS : 2000) / length);
  if (!(single && workspace instanceof SimdWorkspace)) {
    const solver = new Gmres(workspace, size, stats, length, cycles);
    return (operator, b, x, relative) => {
      workspace.copy(b, solver.input);
      return solver.solve(operator, x, { relative, absolute: 0 });
    };
  }
  const space = singleSpace(workspace);
  const solver = new Gmres(space, size, stats, length, cycles, SINGLE_HIDDEN);
  const [wide, product] = vectors(workspace, 2, size);
  const solution = space.vector(size);
  return (operator, b, x, relative) => {
    // Scaled to 1, since the range of single precision is short too.
    const scale = workspace.norm(b) || 1;
    workspace.scale(1 / scale, b, wide);
    solver.input.set(wide);
    const narrowed: Operator = (v, out) => {
      wide.set(v);
      operator(wide, product);
      out.set(product);
    };
    const solved = solver.solve(narrowed, solution, {
      relative: Math.max(SINGLE_FLOOR, relative),
      absolute: 0,
    });
    x.set(solution);
    workspace.scale(scale, x, x);
    return solved;
  };
}
