/** J on a grid of one axis as a sparse matrix, filled by a few products, and so with its boundary closures exact. */
import { type Vector, vectors } from '../core/workspace.js';
import { Colouring } from '../linear/colouring.js';
import { SparseMatrix } from '../linear/sparse.js';
import type { Linearization } from './linearization.js';

function pattern({ grid, entries }: Linearization): SparseMatrix {
  const { points, fields, closures } = grid;
  const byRow = grid.sides.map((_, row) => entries.filter((entry) => entry.row === row));
  return SparseMatrix.build(fields * points, (i, add) => {
    for (const { field, offsets } of byRow[Math.floor(i / points)]) {
      const node = (i % points) + offsets[0];
      const closure = closures[0][node < 0 ? 0 : 1];
      if ((node >= 0 && node < points) || !closure) add(field * points + ((node + points) % points));
      else {
        for (let other = 0; other < fields; other++) {
          for (let m = 0; m < closure.reach; m++) add(other * points + (node < 0 ? m : points - 1 - m));
        }
      }
    }
  });
}

export class LineMatrix {
  readonly jacobian: SparseMatrix;
  readonly mass: SparseMatrix;
  private readonly colouring: Colouring;
  private readonly probe: Vector;
  private readonly product: Vector;

  constructor(private readonly linearization: Linearization) {
    const { grid, workspace } = linearization;
    this.jacobian = pattern(linearization);
    const { size } = this.jacobian;
    this.mass = SparseMatrix.diagonal(
      new Float64Array(size).map((_, i) => grid.massOf(Math.floor(i / grid.points))),
    );
    this.colouring = new Colouring(this.jacobian);
    [this.probe, this.product] = vectors(workspace, 2, size);
  }

  refresh(): void {
    const { linearization, probe, product } = this;
    this.colouring.fill(this.jacobian.values, (group) => {
      linearization.workspace.fill(probe, 0);
      for (let k = 0; k < group.length; k++) probe[group[k]] = -1;
      linearization.apply(0, probe, product);
      return product;
    });
  }
}
