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

/** Entry (i, i + side), or 0 beyond an end. */
function beside(values: Float64Array, i: number, side: number): number {
  const place = 3 * i + side;
  return place >= 0 && place < values.length ? values[place] : 0;
}

/** Each row waits for the one before, so this eliminates from both ends at once, toward the middle row. */
export class Tridiagonal {
  /** For each row: the inverse pivot, and that times the entry of J toward its end and toward the middle. */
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
    const middle = size >> 1;
    let above = 0;
    let below = 0;
    for (let i = 0, k = 2 * middle; i < middle; i++, k--) {
      above = eliminate(factors, i, sigma * m[i] - j[3 * i], beside(j, i, -1), j[3 * i + 1], above);
      if (k < size)
        below = eliminate(factors, k, sigma * m[k] - j[3 * k], beside(j, k, 1), j[3 * k - 1], below);
    }
    const [left, own, right] = j.subarray(3 * middle - 1);
    return Number.isFinite(
      eliminate(factors, middle, sigma * m[middle] - own - right * below, left, right, above),
    );
  }

  solve(b: Float64Array, x: Float64Array): void {
    const { factors } = this;
    const { size } = this.mass;
    const middle = size >> 1;
    let above = 0;
    let below = 0;
    for (let i = 0, k = 2 * middle; i < middle; i++, k--) {
      x[i] = above = factors[3 * i] * b[i] + factors[3 * i + 1] * above;
      if (k < size) x[k] = below = factors[3 * k] * b[k] + factors[3 * k + 1] * below;
    }
    above =
      factors[3 * middle] * b[middle] + factors[3 * middle + 1] * above + factors[3 * middle + 2] * below;
    x[middle] = below = above;
    for (let i = middle - 1, k = middle + 1; i >= 0; i--, k++) {
      x[i] = above = x[i] + factors[3 * i + 2] * above;
      if (k < size) x[k] = below = x[k] + factors[3 * k + 2] * below;
    }
  }
}

/** Stores the factors of a row, and returns what it carries to the next: NaN if the row needs pivoting. */
function eliminate(
  factors: Float64Array,
  i: number,
  diagonal: number,
  outer: number,
  inner: number,
  carried: number,
): number {
  const change = outer * carried;
  const inverse = 1 / (diagonal - change);
  factors[3 * i] = inverse;
  factors[3 * i + 1] = outer * inverse;
  factors[3 * i + 2] = inner * inverse;
  const rowSize = Math.abs(diagonal) + Math.abs(outer) + Math.abs(inner);
  return Math.abs(change) <= MAX_GROWTH * rowSize ? inner * inverse : Number.NaN;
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
