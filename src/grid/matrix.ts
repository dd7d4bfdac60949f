/** J on a grid as a sparse matrix, filled by a few products, and so with its boundary closures exact. */

import { type Vector, vectors } from '../core/workspace.js';
import { rowMajor } from '../equation/kernel.js';
import { Colouring } from '../linear/colouring.js';
import { SparseMatrix } from '../linear/sparse.js';
import type { Linearization } from './linearization.js';

function pattern({ grid, entries }: Linearization): SparseMatrix {
  const { points, fields, closures, shape } = grid;
  const strides = rowMajor(shape);
  const byRow = grid.sides.map((_, row) => entries.filter((entry) => entry.row === row));
  return SparseMatrix.build(fields * points, (i, add) => {
    // A ghost stands for the nodes of every field that its closure reads.
    const visit = (offsets: readonly number[], axis: number, field: number, at: number): void => {
      if (axis === shape.length) {
        add(field * points + at);
        return;
      }
      const count = shape[axis];
      const node = (Math.floor(i / strides[axis]) % count) + offsets[axis];
      const closure = node < 0 || node >= count ? closures[axis][node < 0 ? 0 : 1] : undefined;
      if (!closure) visit(offsets, axis + 1, field, at + ((node + count) % count) * strides[axis]);
      for (let m = 0; closure && m < closure.reach; m++) {
        const inner = at + (node < 0 ? m : count - 1 - m) * strides[axis];
        for (let other = 0; other < fields; other++) visit(offsets, axis + 1, other, inner);
      }
    };
    for (const { field, offsets } of byRow[Math.floor(i / points)]) visit(offsets, 0, field, 0);
  });
}

export class GridMatrix {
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
