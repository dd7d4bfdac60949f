/** Finds J by moving one point of every element at once. Its storage solves with σM − J directly. */
import type { Stats } from '../../core/stats.js';
import type { ComplexSolver, Jacobian, ShiftedSolver, SparseEntries } from '../../core/system.js';
import type { Vector, Workspace } from '../../core/workspace.js';
import { ShiftedSolvers } from '../../linear/shifted.js';
import type { EndRow } from '../form/end-rows.js';
import { POINTS } from '../reference.js';
import { runEnd, type Tangent } from './rows.js';
import type { Storage } from './storage.js';

/** What a Jacobian needs of its system. */
export interface Linearizable {
  readonly size: number;
  readonly workspace: Workspace;
  /** For each end row, the points that it reads, and their elements in increasing order. */
  readonly points: readonly (readonly number[])[];
  readonly ends: readonly (readonly number[])[];
  addMass(scale: number, v: Vector, out: Vector): void;
  /** Makes the geometry that of this system at a time. */
  enter(t: number): void;
}

export class ElementJacobian implements Jacobian {
  readonly constant: boolean;
  private readonly solvers: ShiftedSolvers;

  constructor(
    private readonly system: Linearizable,
    private readonly tangent: Tangent,
    private readonly endRows: readonly EndRow[],
    private readonly storage: Storage,
    private readonly stats: Stats,
  ) {
    this.constant = tangent.constant;
    this.solvers = new ShiftedSolvers(system, this, stats);
  }

  update(t: number, y: Vector): void {
    const { system, tangent, endRows, storage } = this;
    this.stats.jacobians++;
    system.enter(t);
    tangent.program.evaluate(t, y);
    for (let i = 0; i < endRows.length; i++)
      runEnd(tangent.program, endRows[i], endRows[i].gradient, t, system.points[i]);
    tangent.probe((moved, point) => {
      storage.gather(tangent, moved, point);
      for (let i = 0; i < endRows.length; i++) this.gatherEnd(i, moved, point);
    });
    storage.finish?.(y);
  }

  apply(sigma: number, v: Vector, out: Vector): void {
    this.system.workspace.fill(out, 0);
    this.storage.subtractProduct(v, out);
    this.system.addMass(sigma, v, out);
  }

  entries(): SparseEntries {
    return this.storage.entries();
  }

  shifted(): ShiftedSolver {
    return this.solvers.around(this.storage.real());
  }

  shiftedComplex(): ComplexSolver {
    return this.storage.complex(this.stats);
  }

  private gatherEnd(i: number, moved: number, point: number): void {
    const { reads, gradient } = this.endRows[i];
    const elements = this.system.ends[i];
    const points = this.system.points[i];
    for (let k = 0; k < elements.length; k++) {
      let sum = 0;
      for (let r = 0; r < reads.length; r++) {
        if (Math.floor(points[r] / POINTS) !== elements[k] || !Number.isFinite(gradient.result(r))) continue;
        sum += gradient.result(r) * this.tangent.ofTrace(reads[r].trace)[points[r]];
      }
      this.storage.setEnd(i, k, moved, point, sum);
    }
  }
}
