/**
 * LU of a tridiagonal σM − J with a diagonal M, for real and complex σ. It works straight from compressed rows and
 * keeps its recurrences in registers, which makes it several times faster than the general band. It does not pivot,
 * and so declines a matrix that would need it.
 */
import type { SparseMatrix } from './sparse.js';

/** Elimination may change a diagonal entry by this many times the size of its row. */
const MAX_GROWTH = 100;

/** Entry (i, j) of a full tridiagonal pattern is at 2i + j. */
export function isTridiagonal(mass: SparseMatrix, { size, columns }: SparseMatrix): boolean {
  if (size < 8 || columns.length !== 3 * size - 2 || mass.columns.length !== size) return false;
  for (let i = 0; i < size; i++) {
    if (mass.columns[i] !== i || mass.starts[i] !== i || columns[3 * i] !== i) return false;
    if (i > 0 && (columns[3 * i - 1] !== i - 1 || columns[3 * i - 2] !== i)) return false;
  }
  return true;
}

export class Tridiagonal {
  /** For each row: the inverse pivot, and that times the entry of J to its left and to its right. */
  private readonly factors: Float64Array;

  constructor(
    private readonly mass: SparseMatrix,
    private readonly jacobian: SparseMatrix,
  ) {
    this.factors = new Float64Array(3 * mass.size);
  }

  factor(sigma: number): boolean {
    const { factors } = this;
    const { size, values: m } = this.mass;
    const j = this.jacobian.values;
    let carried = 0;
    for (let i = 0; i < size; i++) {
      const left = i > 0 ? j[3 * i - 1] : 0;
      const right = i < size - 1 ? j[3 * i + 1] : 0;
      const diagonal = sigma * m[i] - j[3 * i];
      const inverse = 1 / (diagonal - left * carried);
      if (!(Math.abs(left * carried) <= MAX_GROWTH * (Math.abs(diagonal) + Math.abs(left) + Math.abs(right))))
        return false;
      carried = right * inverse;
      factors[3 * i] = inverse;
      factors[3 * i + 1] = left * inverse;
      factors[3 * i + 2] = carried;
    }
    return Number.isFinite(carried);
  }

  solve(b: Float64Array, x: Float64Array): void {
    const { factors } = this;
    const { size } = this.mass;
    let value = 0;
    for (let i = 0; i < size; i++) {
      value = factors[3 * i] * b[i] + factors[3 * i + 1] * value;
      x[i] = value;
    }
    for (let i = size - 2; i >= 0; i--) {
      value = x[i] + factors[3 * i + 2] * value;
      x[i] = value;
    }
  }
}

export class ComplexTridiagonal {
  /** For each row: the inverse pivot's two parts, and the entries of J to its left and to its right. */
  private readonly factors: Float64Array;

  constructor(
    private readonly mass: SparseMatrix,
    private readonly jacobian: SparseMatrix,
  ) {
    this.factors = new Float64Array(4 * mass.size);
  }

  factor(re: number, im: number): boolean {
    const { factors } = this;
    const { size, values: m } = this.mass;
    const j = this.jacobian.values;
    let [p, q] = [0, 0];
    for (let i = 0; i < size; i++) {
      const left = i > 0 ? j[3 * i - 1] : 0;
      const link = i > 0 ? left * j[3 * i - 2] : 0;
      const right = i < size - 1 ? j[3 * i + 1] : 0;
      const diagonal = re * m[i] - j[3 * i];
      const rowSize = Math.abs(diagonal) + Math.abs(im * m[i]) + Math.abs(left) + Math.abs(right);
      if (
        !(
          Math.abs(link) * (Math.abs(p) + Math.abs(q)) <= MAX_GROWTH * rowSize &&
          rowSize < 1e150 &&
          rowSize > 1e-150
        )
      )
        return false;
      const x = diagonal - link * p;
      const y = im * m[i] - link * q;
      const inverse = 1 / (x * x + y * y);
      p = x * inverse;
      q = -y * inverse;
      factors[4 * i] = p;
      factors[4 * i + 1] = q;
      factors[4 * i + 2] = left;
      factors[4 * i + 3] = right;
    }
    return Number.isFinite(p + q);
  }

  /** Each vector stacks a real part and `scale` times an imaginary part. */
  solve(b: Float64Array, out: Float64Array, scale: number): void {
    const { factors } = this;
    const { size } = this.mass;
    const unscale = 1 / scale;
    let [x, y] = [0, 0];
    for (let i = 0; i < size; i++) {
      const re = b[i] + factors[4 * i + 2] * x;
      const im = unscale * b[size + i] + factors[4 * i + 2] * y;
      x = factors[4 * i] * re - factors[4 * i + 1] * im;
      y = factors[4 * i] * im + factors[4 * i + 1] * re;
      out[i] = x;
      out[size + i] = y;
    }
    for (let i = size - 1; i >= 0; i--) {
      const p = factors[4 * i] * factors[4 * i + 3];
      const q = factors[4 * i + 1] * factors[4 * i + 3];
      const re = out[i] + p * x - q * y;
      y = out[size + i] + p * y + q * x;
      x = re;
      out[i] = x;
      out[size + i] = scale * y;
    }
  }
}
