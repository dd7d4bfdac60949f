/** The eigenvectors of the second difference along each axis, and the transform of a field into them. */

import { compileSweep, type Sweep, Window } from '../codegen/sweep.js';
import { rowMajor, volume } from '../core/shape.js';
import { parts, type Vector, type Workspace } from '../core/workspace.js';

/** A workspace sums only so many vectors in one go. */
const MAX_TERMS = 2048;

export interface AxisModes {
  /** The change of phase of each mode from node to node. */
  readonly angles: readonly number[];
  /** The orthonormal modes, and the transpose of that matrix. */
  readonly rows: readonly Float64Array[];
  readonly columns: readonly Float64Array[];
}

/** Sines from an end that is `pinned`, cosines from a free one, and Hartley's cos + sin on a periodic axis. */
export function axisModes(
  { count, periodic, gaps }: { count: number; periodic: boolean; gaps: readonly number[] },
  pinned: readonly boolean[],
): AxisModes {
  const [low, high] = gaps.map((gap, side) => (pinned[side] ? gap : 0.5));
  const first = pinned.filter(Boolean).length / 2;
  const angles = Array.from({ length: count }, (_, k) =>
    periodic ? (2 * Math.PI * k) / count : (Math.PI * (k + first)) / (count - 1 + low + high),
  );
  const rows = angles.map((angle) => {
    const mode = new Float64Array(count).map((_, i) => {
      if (periodic) return Math.cos(angle * i) + Math.sin(angle * i);
      return pinned[0] ? Math.sin(angle * (i + low)) : Math.cos(angle * (i + low));
    });
    const norm = Math.hypot(...mode);
    return mode.map((value) => value / norm);
  });
  return { angles, rows, columns: rows.map((_, i) => Float64Array.from(rows, (row) => row[i])) };
}

/** Multiplies a field by a matrix along each axis. The axes take turns at being outermost, where that is fastest. */
export class TensorProduct {
  private readonly input: Vector;
  private readonly product: Vector;
  private readonly turns: { from: Vector[]; to: Vector[]; rotate: Sweep }[];

  constructor(
    private readonly workspace: Workspace,
    shape: readonly number[],
  ) {
    const size = volume(shape);
    const product = workspace.vector(size);
    this.product = product;
    this.input = workspace.vector(size);
    this.turns = shape.map((count) => {
      const box = [size / count, count];
      const source = new Window(product, [1, size / count]);
      const rotate = compileSweep(workspace, box, (read) => [
        [new Window(this.input, rowMajor(box)), read(source)],
      ]);
      return { from: parts(this.input, count), to: parts(product, count), rotate };
    });
  }

  /** An axis whose matrix has no rows is left as it is. `out` may be `v`. */
  apply(matrices: readonly (readonly Float64Array[])[], v: Vector, out: Vector): void {
    const { workspace } = this;
    workspace.copy(v, this.input);
    for (const [axis, { from, to, rotate }] of this.turns.entries()) {
      if (matrices[axis].length === 0) workspace.copy(this.input, this.product);
      for (const [k, row] of matrices[axis].entries()) {
        workspace.combine(row, from, to[k], Math.min(MAX_TERMS, row.length));
        for (let at = MAX_TERMS; at < row.length; at += MAX_TERMS)
          workspace.combine(
            [1, ...row.subarray(at, at + MAX_TERMS)],
            [to[k], ...from.slice(at, at + MAX_TERMS)],
            to[k],
          );
      }
      rotate();
    }
    workspace.copy(this.input, out);
  }
}
