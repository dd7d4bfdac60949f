/** BiCGStab(l) of Sleijpen and Fokkema: l steps of BiCG, then the polynomial of degree l that lowers the residual most. */
import type { Stats } from '../core/stats.js';
import { vectors, type Workspace } from '../core/workspace.js';
import { type KrylovSolve, MAX_PRODUCTS } from './krylov.js';

export function bicgstab(workspace: Workspace, size: number, stats: Stats, degree: number): KrylovSolve {
  const [r, u] = [0, 1].map(() => vectors(workspace, degree + 1, size));
  const [iterate, shadow] = vectors(workspace, 2, size);

  /** The weights that minimize r₀ − Σ γⱼrⱼ. Gram–Schmidt runs on copies, since powers of A soon look alike. */
  const basis = vectors(workspace, degree, size);
  const minimize = (): number[] => {
    const triangle = basis.map((q, j) => {
      workspace.copy(r[j + 1], q);
      const column = basis.slice(0, j).map((earlier) => {
        const part = workspace.dot(earlier, q);
        workspace.add(q, -part, earlier, q);
        return part;
      });
      const norm = workspace.norm(q) || Infinity;
      workspace.scale(1 / norm, q, q);
      return [...column, norm];
    });
    const gamma = basis.map((q) => workspace.dot(q, r[0]));
    for (let j = degree - 1; j >= 0; j--) {
      gamma[j] /= triangle[j][j];
      for (let i = 0; i < j; i++) gamma[i] -= triangle[j][i] * gamma[j];
    }
    return gamma;
  };

  return (operator, b, x, factor) => {
    let least = workspace.norm(b);
    const goal = factor * least;
    for (const zero of [x, iterate, u[0]]) workspace.fill(zero, 0);
    for (const start of [r[0], shadow]) workspace.copy(b, start);
    /** Keeps the iterate if it is the best so far. True when there is no point in going on. */
    const settles = (): boolean => {
      const norm = workspace.norm(r[0]);
      if (norm < least) workspace.copy(iterate, x);
      if (norm < least) least = norm;
      return !(norm > goal && norm < Infinity);
    };
    let [rho, alpha, omega] = [1, 0, 1];
    for (let products = 0; products < MAX_PRODUCTS; products += 2 * degree) {
      rho *= -omega;
      for (let j = 0; j < degree; j++) {
        const next = workspace.dot(r[j], shadow);
        const beta = (alpha * next) / rho;
        rho = next;
        for (let i = 0; i <= j; i++) workspace.add(r[i], -beta, u[i], u[i]);
        operator(u[j], u[j + 1]);
        alpha = rho / workspace.dot(u[j + 1], shadow);
        for (let i = 0; i <= j; i++) workspace.add(r[i], -alpha, u[i + 1], r[i]);
        operator(r[j], r[j + 1]);
        workspace.add(iterate, alpha, u[0], iterate);
        stats.krylovIterations += 2;
        if (settles()) return least <= goal;
      }
      const gamma = minimize();
      const lowered = [1, ...gamma.map((weight) => -weight)];
      workspace.combine([1, ...gamma], [iterate, ...r.slice(0, degree)], iterate);
      workspace.combine(lowered, r, r[0]);
      workspace.combine(lowered, u, u[0]);
      omega = gamma[degree - 1];
      if (settles()) break;
    }
    return least <= goal;
  };
}
