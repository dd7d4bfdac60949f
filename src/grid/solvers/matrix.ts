/** J on a grid as a sparse matrix, with its boundary closures exact. */

import { rowMajor } from '../../core/shape.js';
import { parts, vectors } from '../../core/workspace.js';
import { Colouring } from '../../linear/colouring.js';
import { SparseMatrix } from '../../linear/sparse.js';
import type { Linearization } from '../linearization.js';
import { LineFiller } from './line-matrix.js';

function pattern({ grid, entries }: Linearization): SparseMatrix {
  const { points, fields, closures, shape } = grid;
  const strides = rowMajor(shape);
  const byRow = grid.sides.map((_, row) => entries.filter((entry) => entry.row === row));
  const reach = grid.ghosts;
  /** The columns of a row far from every end, counted from its node. */
  const inner = byRow.map((list) =>
    list
      .map(({ field, offsets }) =>
        offsets.reduce((at, offset, axis) => at + offset * strides[axis], field * points),
      )
      .sort((a, b) => a - b),
  );
  const place = (i: number, axis: number): number => Math.floor(i / strides[axis]) % shape[axis];
  const isInner = (i: number): boolean => {
    for (let axis = 0; axis < shape.length; axis++) {
      const node = place(i, axis);
      if (node < reach[axis] || node >= shape[axis] - reach[axis]) return false;
    }
    return true;
  };
  /** A ghost stands for the nodes of every field that its closure reads. */
  const columnsOf = (
    i: number,
    offsets: readonly number[],
    axis: number,
    field: number,
    at: number,
  ): number[] => {
    if (axis === shape.length) return [field * points + at];
    const count = shape[axis];
    const node = place(i, axis) + offsets[axis];
    const closure = node < 0 || node >= count ? closures[axis][node < 0 ? 0 : 1] : undefined;
    if (!closure)
      return columnsOf(i, offsets, axis + 1, field, at + ((node + count) % count) * strides[axis]);
    return Array.from({ length: closure.reach }, (_, m) => (node < 0 ? m : count - 1 - m)).flatMap((read) =>
      byRow.flatMap((_, other) => columnsOf(i, offsets, axis + 1, other, at + read * strides[axis])),
    );
  };
  return SparseMatrix.build(fields * points, (i, add) => {
    const row = Math.floor(i / points);
    if (isInner(i)) for (let k = 0; k < inner[row].length; k++) add(inner[row][k] + i - row * points);
    else
      for (const { field, offsets } of byRow[row]) for (const j of columnsOf(i, offsets, 0, field, 0)) add(j);
  });
}

/** Fills the matrix by a few products. */
function probingFiller(linearization: Linearization, matrix: SparseMatrix): { refresh(): void } {
  const { workspace } = linearization;
  const colouring = new Colouring(matrix);
  const [probe, product] = vectors(workspace, 2, matrix.size);
  const probeGroup = (group: readonly number[]): Float64Array => {
    workspace.fill(probe, 0);
    for (let k = 0; k < group.length; k++) probe[group[k]] = -1;
    linearization.apply(0, probe, product);
    return product;
  };
  return { refresh: () => colouring.fill(matrix.values, probeGroup) };
}

export class GridMatrix {
  readonly jacobian: SparseMatrix;
  readonly mass: SparseMatrix;
  private readonly filler: { refresh(): void };

  constructor(linearization: Linearization) {
    const { grid } = linearization;
    this.jacobian = pattern(linearization);
    this.mass = SparseMatrix.diagonal(new Float64Array(this.jacobian.size));
    for (const [field, part] of parts(this.mass.values, grid.fields).entries()) part.fill(grid.massOf(field));
    this.filler =
      grid.shape.length === 1
        ? new LineFiller(linearization, this.jacobian)
        : probingFiller(linearization, this.jacobian);
  }

  refresh(): void {
    this.filler.refresh();
  }
}
