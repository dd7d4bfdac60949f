/**
 * The eigenvalues and eigenvectors of a symmetric matrix: Householder's reduction to three diagonals, then QR steps with
 * Wilkinson's shift (Golub and Van Loan, 8.3). Every inner loop runs along a row, since meshes need this at each change.
 */

const MAX_STEPS = 60;

export interface Eigensystem {
  readonly values: Float64Array;
  /** Row k is the unit eigenvector of value k. */
  readonly vectors: Float64Array;
}

function dot(a: Float64Array, from: number, b: Float64Array, count: number): number {
  let sum = 0;
  for (let j = 0; j < count; j++) sum += a[from + j] * b[j];
  return sum;
}

/** Leaves the two diagonals in their arrays, and in each row of the matrix the reflection that cleared it. */
function reduce(a: Float64Array, n: number, diagonal: Float64Array, beside: Float64Array): void {
  const w = new Float64Array(n);
  for (let k = n - 1; k >= 0; k--) {
    const v = a.subarray(k * n, k * n + k);
    diagonal[k] = a[k * n + k];
    const norm = Math.sqrt(dot(v, 0, v, k));
    if (norm === 0) continue;
    beside[k - 1] = v[k - 1] > 0 ? -norm : norm;
    v[k - 1] -= beside[k - 1];
    const unit = Math.sqrt(2 / dot(v, 0, v, k));
    for (let j = 0; j < k; j++) v[j] *= unit;
    for (let i = 0; i < k; i++) w[i] = dot(a, i * n, v, k);
    const half = dot(w, 0, v, k) / 2;
    for (let i = 0; i < k; i++) w[i] -= half * v[i];
    for (let i = 0; i < k; i++) for (let j = 0; j < k; j++) a[i * n + j] -= v[i] * w[j] + w[i] * v[j];
  }
}

/** The product of the reflections, whose rows are the basis in which the matrix has three diagonals. */
function accumulate(a: Float64Array, n: number): Float64Array {
  const q = new Float64Array(n * n);
  for (let i = 0; i < n; i++) q[i * n + i] = 1;
  for (let k = 1; k < n; k++) {
    const v = a.subarray(k * n, k * n + k);
    for (let i = 0; i < k; i++) {
      const part = dot(q, i * n, v, k);
      for (let j = 0; j < k; j++) q[i * n + j] -= part * v[j];
    }
  }
  return q;
}

function rotateRows(q: Float64Array, first: number, n: number, c: number, s: number): void {
  for (let j = first; j < first + n; j++) {
    const upper = q[j];
    q[j] = c * upper + s * q[j + n];
    q[j + n] = c * q[j + n] - s * upper;
  }
}

/** One implicit QR step on the rows from `low` to `high`. */
function chase(d: Float64Array, e: Float64Array, q: Float64Array, low: number, high: number): void {
  const half = (d[high - 1] - d[high]) / 2;
  const shift = d[high] - e[high - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[high - 1]));
  let [x, bulge] = [d[low] - shift, e[low]];
  for (let k = low; k < high; k++) {
    const length = Math.sqrt(x * x + bulge * bulge);
    const [c, s] = length > 0 ? [x / length, bulge / length] : [1, 0];
    if (k > low) e[k - 1] = length;
    const change = s * (s * (d[k + 1] - d[k]) + 2 * c * e[k]);
    e[k] = c * s * (d[k + 1] - d[k]) + (c * c - s * s) * e[k];
    d[k] += change;
    d[k + 1] -= change;
    x = e[k];
    if (k + 1 < high) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    rotateRows(q, k * d.length, d.length, c, s);
  }
}

/** The matrix is stored by rows, and is destroyed. */
export function symmetricEigensystem(matrix: Float64Array, n: number): Eigensystem {
  const scale = matrix.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0) || 1;
  for (let i = 0; i < matrix.length; i++) matrix[i] /= scale;
  const [d, e] = [new Float64Array(n), new Float64Array(n)];
  reduce(matrix, n, d, e);
  const vectors = accumulate(matrix, n);
  const splits = (k: number): boolean =>
    !(Math.abs(e[k]) > Number.EPSILON * (Math.abs(d[k]) + Math.abs(d[k + 1])));
  for (let high = n - 1; high > 0; high--) {
    for (let step = 0; step < MAX_STEPS && !splits(high - 1); step++) {
      let low = high - 1;
      while (low > 0 && !splits(low - 1)) low--;
      chase(d, e, vectors, low, high);
    }
  }
  return { values: d.map((value) => value * scale), vectors };
}
