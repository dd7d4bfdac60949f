/**
 * LU factorization of a banded or dense matrix, in place. Pivots are chosen relative to the size of each row,
 * since σM − J mixes rows of order σ with algebraic ones.
 */
import type { BandMatrix } from './band-matrix.js';

export class LU {
  private readonly pivots: Int32Array;
  private readonly scales: Float64Array;
  /** The last column of each row of U, which stays inside the first band unless rows were exchanged. */
  private readonly ends: Int32Array;

  /** Fill `matrix`, then `factor`. */
  constructor(readonly matrix: BandMatrix) {
    this.pivots = new Int32Array(matrix.size);
    this.scales = new Float64Array(matrix.size);
    this.ends = new Int32Array(matrix.size);
  }

  /** False if the matrix is singular or not finite. */
  factor(): boolean {
    const { matrix, pivots, scales, ends } = this;
    const { entries: a, size, lower, upper, stride, origin } = matrix;
    for (let i = 0; i < size; i++) scales[i] = 1 / matrix.rowSize(i);
    for (let k = 0, end = 0; k < size; k++) {
      const last = Math.min(size - 1, k + lower);
      const row = k * stride + origin;
      let pivot = k;
      let largest = 0;
      for (let i = k, at = row + k; i <= last; i++, at += stride) {
        const candidate = Math.abs(a[at]) * scales[i];
        if (candidate > largest) {
          largest = candidate;
          pivot = i;
        }
      }
      if (!(largest > 0 && largest < Infinity)) return false;
      end = Math.max(end, Math.min(size - 1, pivot + upper));
      pivots[k] = pivot;
      ends[k] = end;
      if (pivot !== k) {
        matrix.swapRows(k, pivot, k, end);
        scales[pivot] = scales[k];
      }
      const inverse = 1 / a[row + k];
      a[row + k] = inverse;
      for (let i = k + 1, other = row + stride; i <= last; i++, other += stride) {
        const multiplier = a[other + k] * inverse;
        a[other + k] = multiplier;
        if (multiplier !== 0) for (let j = k + 1; j <= end; j++) a[other + j] -= multiplier * a[row + j];
      }
    }
    return true;
  }

  /** Replaces x by the solution for that right-hand side. */
  solve(x: Float64Array): void {
    const { pivots, ends } = this;
    const { entries: a, size, stride, origin } = this.matrix;
    eliminateBelow(this.matrix, pivots, x);
    for (let k = size - 1; k >= 0; k--) {
      const row = k * stride + origin;
      let value = x[k];
      for (let j = ends[k]; j > k; j--) value -= a[row + j] * x[j];
      x[k] = value * a[row + k];
    }
  }
}

/** Applies the exchanges and the multipliers that a factorization left below the diagonal. */
export function eliminateBelow(factors: BandMatrix, pivots: Int32Array, x: Float64Array): void {
  const { entries: a, size, lower, stride, origin } = factors;
  for (let k = 0; k < size; k++) {
    const value = x[pivots[k]];
    x[pivots[k]] = x[k];
    x[k] = value;
    const last = Math.min(size - 1, k + lower);
    for (let i = k + 1, at = i * stride + origin + k; i <= last; i++, at += stride) x[i] -= a[at] * value;
  }
}
