/** LU factorization of a complex banded or dense matrix, in place, pivoted as the real one is. */
import type { BandMatrix } from './band-matrix.js';

export class ComplexLU {
  private readonly pivots: Int32Array;
  private readonly scales: Float64Array;
  private readonly ends: Int32Array;

  /** Fill both parts, which have one band; then `factor`. */
  constructor(
    readonly real: BandMatrix,
    readonly imaginary: BandMatrix,
  ) {
    this.pivots = new Int32Array(real.size);
    this.scales = new Float64Array(real.size);
    this.ends = new Int32Array(real.size);
  }

  /** False if the matrix is singular or not finite. */
  factor(): boolean {
    const { real, imaginary, pivots, scales, ends } = this;
    const { entries: a, size, lower, upper, stride, origin } = real;
    const b = imaginary.entries;
    for (let i = 0; i < size; i++) scales[i] = 1 / (real.rowSize(i) + imaginary.rowSize(i));
    for (let k = 0, end = 0; k < size; k++) {
      const last = Math.min(size - 1, k + lower);
      const row = k * stride + origin;
      let pivot = k;
      let largest = 0;
      for (let i = k, at = row + k; i <= last; i++, at += stride) {
        const candidate = (Math.abs(a[at]) + Math.abs(b[at])) * scales[i];
        if (candidate > largest) {
          largest = candidate;
          pivot = i;
        }
      }
      if (!(largest > 0 && largest < Infinity)) return false;
      end = Math.max(end, Math.min(size - 1, pivot + upper));
      pivots[k] = pivot;
      ends[k] = end;
      const scale = scales[pivot];
      if (pivot !== k) {
        real.swapRows(k, pivot, k, end);
        imaginary.swapRows(k, pivot, k, end);
        scales[pivot] = scales[k];
      }
      // Scaled, so that the squares neither overflow nor underflow.
      const re = a[row + k] * scale;
      const im = b[row + k] * scale;
      const inverse = scale / (re * re + im * im);
      a[row + k] = re * inverse;
      b[row + k] = -im * inverse;
      for (let i = k + 1, other = row + stride; i <= last; i++, other += stride) {
        const p = (a[other + k] * re + b[other + k] * im) * inverse;
        const q = (b[other + k] * re - a[other + k] * im) * inverse;
        a[other + k] = p;
        b[other + k] = q;
        if (p === 0 && q === 0) continue;
        for (let j = k + 1; j <= end; j++) {
          a[other + j] -= p * a[row + j] - q * b[row + j];
          b[other + j] -= p * b[row + j] + q * a[row + j];
        }
      }
    }
    return true;
  }

  /** Replaces x + iy by the solution for that right-hand side. */
  solve(x: Float64Array, y: Float64Array): void {
    const { pivots, ends } = this;
    const { entries: a, size, lower, stride, origin } = this.real;
    const b = this.imaginary.entries;
    for (let k = 0; k < size; k++) {
      const pivot = pivots[k];
      const re = x[pivot];
      const im = y[pivot];
      x[pivot] = x[k];
      y[pivot] = y[k];
      x[k] = re;
      y[k] = im;
      const last = Math.min(size - 1, k + lower);
      for (let i = k + 1, at = i * stride + origin + k; i <= last; i++, at += stride) {
        x[i] -= a[at] * re - b[at] * im;
        y[i] -= a[at] * im + b[at] * re;
      }
    }
    for (let k = size - 1; k >= 0; k--) {
      const row = k * stride + origin;
      let re = x[k];
      let im = y[k];
      for (let j = ends[k]; j > k; j--) {
        re -= a[row + j] * x[j] - b[row + j] * y[j];
        im -= a[row + j] * y[j] + b[row + j] * x[j];
      }
      x[k] = re * a[row + k] - im * b[row + k];
      y[k] = re * b[row + k] + im * a[row + k];
    }
  }
}
