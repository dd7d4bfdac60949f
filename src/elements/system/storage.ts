/** What a Jacobian asks of the form in which its entries are kept. */
import type { Stats } from '../../core/stats.js';
import type { ComplexSolver, Preconditioner, SparseEntries } from '../../core/system.js';
import type { Vector } from '../../core/workspace.js';
import type { Tangent } from './rows.js';

export interface Storage {
  /** Enters, at the nodes and the inner faces, the tangent along one point of a field in every element. */
  gather(tangent: Tangent, moved: number, point: number): void;
  /** Sets the entry of an end row for a point of a field, in the k-th of the elements that the row reads. */
  setEnd(row: number, k: number, moved: number, point: number, value: number): void;
  /** Follows the last entry of an update at a state. */
  finish?(y: Vector): void;
  /** out −= J v */
  subtractProduct(v: Vector, out: Vector): void;
  entries(): SparseEntries;
  real(): Preconditioner;
  complex(stats: Stats): ComplexSolver;
}
