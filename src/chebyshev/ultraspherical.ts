/**
 * The sparse operators of the ultraspherical method (Olver and Townsend 2013). Basis 0 is T, and basis λ is
 * C^(λ). The derivative of order λ maps T to C^(λ) by a shift, and S_λ converts C^(λ) to C^(λ+1).
 * Each operator works on the entries from `start` up to `end` of an array that has two more.
 */

/** S_λ, in place. Its rows are λ/(λ + k) at k and −λ/(λ + k + 2) at k + 2; S₀ has ½ and −½, and 1 at the top. */
export function convert(lambda: number, a: Float64Array, start: number, end: number): void {
  if (lambda === 0) {
    if (start === 0) a[0] *= 2;
    for (let k = start; k < end; k++) a[k] = 0.5 * (a[k] - a[k + 2]);
    return;
  }
  let here = (lambda * a[start]) / (lambda + start);
  let next = (lambda * a[start + 1]) / (lambda + start + 1);
  for (let k = start; k < end; k++) {
    const after = (lambda * a[k + 2]) / (lambda + k + 2);
    a[k] = here - after;
    here = next;
    next = after;
  }
}

/** The inverse of S_λ, in place. */
export function unconvert(lambda: number, a: Float64Array, start: number, end: number): void {
  let next = 0;
  let after = 0;
  for (let k = end - 1; k >= start; k--) {
    const sum = a[k] + after;
    a[k] = lambda === 0 ? (k === 0 ? sum : 2 * sum) : (sum * (lambda + k)) / lambda;
    after = next;
    next = sum;
  }
}

/** The derivative of order λ ≥ 1 takes T_k to this number times k·C^(λ)_(k−λ): it is 2^(λ−1)·(λ − 1)!. */
export function derivativeFactor(lambda: number): number {
  return lambda <= 1 ? 1 : 2 * (lambda - 1) * derivativeFactor(lambda - 1);
}

/** out += factor·(the derivative of order λ, in basis λ, of the series at `offset` in y). */
export function addDerivative(
  lambda: number,
  factor: number,
  y: Float64Array,
  offset: number,
  length: number,
  out: Float64Array,
): void {
  const weight = factor * derivativeFactor(lambda);
  if (lambda === 0) for (let k = 0; k < length; k++) out[k] += weight * y[offset + k];
  else for (let k = lambda; k < length; k++) out[k - lambda] += weight * k * y[offset + k];
}

/** out = weight·ξ·a − out, in basis λ. The entries of `a` just outside the range are zero. */
export function recur(
  lambda: number,
  weight: number,
  a: Float64Array,
  out: Float64Array,
  start: number,
  end: number,
): void {
  for (let k = start; k < end; k++) {
    const up = k === 0 ? 0 : lambda === 0 ? (k === 1 ? 2 : 1) * a[k - 1] : (k * a[k - 1]) / (k - 1 + lambda);
    const down = lambda === 0 ? a[k + 1] : ((k + 2 * lambda) * a[k + 1]) / (k + 1 + lambda);
    out[k] = 0.5 * weight * (up + down) - out[k];
  }
}

const head = new Float64Array(32);

/**
 * Changes the last kept entries of a series in basis λ, so that keeping `rows` of them is the same as truncating
 * it in the lower basis `cut`. Returns the first entry that it changed.
 */
export function foldTail(lambda: number, cut: number, a: Float64Array, rows: number, end: number): number {
  const start = Math.max(0, rows - 2 * (lambda - cut));
  for (let level = lambda - 1; level >= cut; level--) unconvert(level, a, rows, end);
  for (let k = start; k < rows; k++) {
    head[k - start] = a[k];
    a[k] = 0;
  }
  for (let level = cut; level < lambda; level++) convert(level, a, start, Math.min(end, 2 * rows - start));
  for (let k = start; k < rows; k++) a[k] = head[k - start] - a[k];
  return start;
}
