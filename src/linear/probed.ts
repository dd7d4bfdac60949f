/** A direct solver for a small system whose space keeps no matrix: it takes one product for each column. */
import type { Stats } from '../core/stats.js';
import type { ComplexSolver, Jacobian, System } from '../core/system.js';
import { type Operator, vectors } from '../core/workspace.js';
import { BandSolvers } from './band-solvers.js';
import { SparseMatrix } from './sparse.js';

export const MAX_PROBED_SIZE = 2048;

export function probedSolver(system: System, jacobian: Jacobian, stats: Stats): ComplexSolver {
  const { size, workspace } = system;
  const [unit, column] = vectors(workspace, 2, size);
  /** `product` adds to its result, and gets minus the unit vectors. */
  const matrixOf = (product: Operator): SparseMatrix => {
    const columns = Array.from({ length: size }, (_, j) => {
      unit.fill(0)[j] = -1;
      product(unit, column.fill(0));
      return column.slice();
    });
    const matrix = SparseMatrix.build(size, (i, add) => {
      for (let j = 0; j < size; j++) if (columns[j][i] !== 0) add(j);
    });
    matrix.assign((i, j) => columns[j][i]);
    return matrix;
  };
  const mass = matrixOf((v, out) => system.addMass(-1, v, out));
  let solver: ComplexSolver;
  return {
    exact: true,
    factor(re, im) {
      solver = new BandSolvers(
        mass,
        matrixOf((v, out) => jacobian.apply(0, v, out)),
      ).complex(stats);
      return solver.factor(re, im);
    },
    solve: (b, out, scale) => solver.solve(b, out, scale),
  };
}
