/** J as a sparse matrix, found by moving one point of every element at once. σM − J is a band, and is solved directly. */
import type { Stats } from '../../core/stats.js';
import type { ComplexSolver, Jacobian, ShiftedSolver, SparseEntries } from '../../core/system.js';
import type { Vector, Workspace } from '../../core/workspace.js';
import { BandSolvers } from '../../linear/band-solvers.js';
import { ShiftedSolvers } from '../../linear/shifted.js';
import { SparseMatrix } from '../../linear/sparse.js';
import type { EndRow } from '../form/end-rows.js';
import { LAST, NODES, POINTS } from '../reference.js';
import type { Pattern } from './pattern.js';
import { runEnd, type Tangent } from './rows.js';

/** What a Jacobian needs of its system. */
export interface Linearizable {
  readonly size: number;
  readonly workspace: Workspace;
  readonly diagonal: Vector;
  readonly points: readonly (readonly number[])[];
  addMass(scale: number, v: Vector, out: Vector): void;
  /** Makes the geometry that of this system at a time. */
  enter(t: number): void;
}

export class ElementJacobian implements Jacobian {
  readonly constant: boolean;
  private readonly matrix: SparseMatrix;
  private readonly band: BandSolvers;
  private readonly solvers: ShiftedSolvers;
  private readonly direction: Vector;

  constructor(
    private readonly system: Linearizable,
    private readonly tangent: Tangent,
    private readonly endRows: readonly EndRow[],
    private readonly pattern: Pattern,
    private readonly stats: Stats,
  ) {
    this.constant = tangent.constant;
    this.matrix = pattern.matrix.like();
    this.band = new BandSolvers(
      SparseMatrix.diagonal(system.diagonal),
      this.matrix,
      undefined,
      pattern.ordering,
    );
    this.solvers = new ShiftedSolvers(system, this, stats);
    this.direction = system.workspace.vector(system.size);
  }

  update(t: number, y: Vector): void {
    const { system, tangent, endRows, direction } = this;
    const fields = endRows.length / 2;
    const length = system.size / fields;
    this.stats.jacobians++;
    system.enter(t);
    tangent.program.evaluate(t, y);
    for (const [i, row] of endRows.entries()) runEnd(tangent.program, row, row.gradient, t, system.points[i]);
    for (let moved = 0; moved < fields; moved++) {
      for (let point = 0; point < POINTS; point++) {
        for (let at = moved * length + point; at < (moved + 1) * length; at += POINTS) direction[at] = 1;
        tangent.along(direction);
        for (let index = 0; index < fields; index++) this.gather(index, length, moved, point);
        for (let i = 0; i < endRows.length; i++) this.gatherEnd(i, length, moved, point);
        system.workspace.fill(direction, 0);
      }
    }
  }

  apply(sigma: number, v: Vector, out: Vector): void {
    this.system.workspace.fill(out, 0);
    this.matrix.addProduct(-1, v, out);
    this.system.addMass(sigma, v, out);
  }

  entries(): SparseEntries {
    return this.matrix;
  }

  shifted(): ShiftedSolver {
    return this.solvers.around(this.band.real());
  }

  shiftedComplex(): ComplexSolver {
    return this.band.complex(this.stats);
  }

  /** Enters what moving one point of a field does to the rows of another. */
  private gather(index: number, length: number, moved: number, point: number): void {
    const { starts, values } = this.matrix;
    const nodes = this.tangent.atNodes(index);
    const below = this.tangent.parts.list[2 * index];
    const above = this.tangent.parts.list[2 * index + 1];
    const first = index * length;
    const column = moved * POINTS + point;
    for (let at = 0; at < length; at += POINTS) {
      for (let j = at + 1; j <= at + NODES; j++) values[starts[first + j] + column] = nodes[j];
      if (at + POINTS === length) break;
      for (let j = at + LAST; j <= at + POINTS; j++) {
        const entry = starts[first + j] + column + moved * POINTS;
        values[entry] = below[j];
        values[entry + POINTS] = above[j];
      }
    }
  }

  private gatherEnd(i: number, length: number, moved: number, point: number): void {
    const { starts, values } = this.matrix;
    const { field, side, reads, gradient } = this.endRows[i];
    const elements = this.pattern.ends[i];
    const points = this.system.points[i];
    const first = starts[field * length + side * (length - 1)] + moved * elements.length * POINTS + point;
    for (let k = 0; k < elements.length; k++) {
      let sum = 0;
      for (let r = 0; r < reads.length; r++) {
        if (Math.floor(points[r] / POINTS) !== elements[k] || !Number.isFinite(gradient.result(r))) continue;
        sum += gradient.result(r) * this.tangent.ofTrace(reads[r].trace)[points[r]];
      }
      values[first + k * POINTS] = sum;
    }
  }
}
