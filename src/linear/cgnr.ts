/** Conjugate gradients on the normal equations. It cannot break down, but sees the square of the condition number. */
import type { Stats } from '../core/stats.js';
import { type Operator, vectors, type Workspace } from '../core/workspace.js';
import { type KrylovSolve, MAX_PRODUCTS } from './krylov.js';

export function cgnr(workspace: Workspace, size: number, stats: Stats, transposed: Operator): KrylovSolve {
  const [residual, direction, product] = vectors(workspace, 3, size);
  return (operator, b, x, factor) => {
    const goal = factor * workspace.norm(b);
    workspace.copy(b, residual);
    workspace.fill(x, 0);
    workspace.fill(direction, 0);
    for (
      let products = 0, last = Infinity;
      products < MAX_PRODUCTS && workspace.norm(residual) > goal;
      products += 2
    ) {
      transposed(residual, product);
      const square = workspace.dot(product, product);
      if (!(square > 0)) break;
      workspace.add(product, square / last, direction, direction);
      operator(direction, product);
      const alpha = square / workspace.dot(product, product);
      workspace.add(x, alpha, direction, x);
      workspace.add(residual, -alpha, product, residual);
      last = square;
      stats.krylovIterations += 2;
    }
    return workspace.norm(residual) <= goal;
  };
}
