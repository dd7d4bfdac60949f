/** ILU(0): the LU factorization of σM − J with every entry outside its pattern dropped. */
import type { Preconditioner } from '../core/system.js';
import type { Vector } from '../core/workspace.js';
import { SparseMatrix } from './sparse.js';

/** A pivot under this share of its row is replaced by it: a poor preconditioner is better than none. */
const SMALLEST_PIVOT = 1e-8;

export class IncompleteLU implements Preconditioner {
  readonly exact = false;
  private readonly factors: SparseMatrix;
  private readonly diagonal: Int32Array;
  private readonly massPlaces: Int32Array;
  private readonly jacobianPlaces: Int32Array;
  /** For the row at hand, where each of its columns is stored. */
  private readonly lookup: Int32Array;

  constructor(
    private readonly mass: SparseMatrix,
    private readonly jacobian: SparseMatrix,
  ) {
    const identity = SparseMatrix.banded(mass.size, 0, 0);
    this.factors = SparseMatrix.union([jacobian, mass, identity]);
    const place = (i: number, j: number): number => this.factors.indexOf(i, j);
    this.diagonal = identity.places(place);
    this.massPlaces = mass.places(place);
    this.jacobianPlaces = jacobian.places(place);
    this.lookup = new Int32Array(mass.size).fill(-1);
  }

  factor(sigma: number): boolean {
    const { diagonal, lookup } = this;
    const { size, starts, columns, values } = this.factors;
    values.fill(0);
    this.mass.scatter(sigma, this.massPlaces, values);
    this.jacobian.scatter(-1, this.jacobianPlaces, values);
    for (let i = 0; i < size; i++) {
      let floor = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        lookup[columns[k]] = k;
        floor = Math.max(floor, SMALLEST_PIVOT * Math.abs(values[k]));
      }
      for (let k = starts[i]; k < diagonal[i]; k++) {
        const row = columns[k];
        values[k] *= values[diagonal[row]];
        for (let m = diagonal[row] + 1; m < starts[row + 1]; m++) {
          const at = lookup[columns[m]];
          if (at >= starts[i] && at < starts[i + 1]) values[at] -= values[k] * values[m];
        }
      }
      const pivot = values[diagonal[i]];
      values[diagonal[i]] = 1 / (Math.abs(pivot) > floor ? pivot : floor);
      if (!Number.isFinite(values[diagonal[i]])) return false;
    }
    return true;
  }

  precondition(b: Vector, out: Vector): void {
    const { diagonal } = this;
    const { size, starts, columns, values } = this.factors;
    for (let i = 0; i < size; i++) {
      let value = b[i];
      for (let k = starts[i]; k < diagonal[i]; k++) value -= values[k] * out[columns[k]];
      out[i] = value;
    }
    for (let i = size - 1; i >= 0; i--) {
      let value = out[i];
      for (let k = starts[i + 1] - 1; k > diagonal[i]; k--) value -= values[k] * out[columns[k]];
      out[i] = value * values[diagonal[i]];
    }
  }
}
