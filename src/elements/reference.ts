/**
 * The reference element, 0 ≤ θ ≤ 1. A field is the polynomial of degree 8 through its values at seven Gauss nodes
 * and at the two ends.
 */
import { interiorZeros, lagrangeSlopes, legendre } from '../linear/lagrange.js';

export const NODES = 7;
export const POINTS = NODES + 2;
export const LAST = POINTS - 1;

export const THETA: readonly number[] = [0, ...interiorZeros(NODES, (theta) => legendre(NODES, theta)), 1];

/** Gauss's weights, which sum to 1. They are zero at the ends. */
export const WEIGHTS: readonly number[] = THETA.map(
  (theta) => (4 * theta * (1 - theta)) / (NODES * legendre(NODES - 1, theta)) ** 2,
);

/** Row i gives d/dθ at point i. */
export const SLOPES: readonly (readonly number[])[] = THETA.map((theta) => lagrangeSlopes(THETA, theta));

const BARYCENTRIC = THETA.map(
  (theta, j) => 1 / THETA.reduce((product, other, k) => (k === j ? product : product * (theta - other)), 1),
);

/** P₀ … P₈ at θ. */
export function legendreAt(theta: number, out: Float64Array): void {
  const xi = 2 * theta - 1;
  out[0] = 1;
  out[1] = xi;
  for (let k = 1; k < LAST; k++) out[k + 1] = ((2 * k + 1) * xi * out[k] - k * out[k - 1]) / (k + 1);
}

/** Entry k·POINTS + i is Pₖ at point i. */
const LEGENDRE = Float64Array.from({ length: POINTS ** 2 }, (_, at) =>
  legendre(Math.floor(at / POINTS), THETA[at % POINTS]),
);

/** The value at θ of the polynomial whose values begin at an offset. */
export function interpolate(values: ArrayLike<number>, offset: number, theta: number): number {
  const base = values[offset + (theta < 0.5 ? 1 : NODES)];
  let sum = 0;
  let total = 0;
  for (let j = 0; j < POINTS; j++) {
    const weight = BARYCENTRIC[j] / (theta - THETA[j]);
    if (!(Math.abs(weight) < 1e150)) return values[offset + j];
    sum += weight * (values[offset + j] - base);
    total += weight;
  }
  return base + sum / total;
}

/** Sets the top two Legendre coefficients so that the series has the given values at its ends. */
export function meetEnds(series: Float64Array, low: number, high: number): void {
  let lowGap = low;
  let highGap = high;
  for (let k = 0; k < NODES; k++) {
    lowGap -= k % 2 === 0 ? series[k] : -series[k];
    highGap -= series[k];
  }
  series[NODES] = (highGap - lowGap) / 2;
  series[LAST] = (highGap + lowGap) / 2;
}

/** From values to Legendre coefficients: by Gauss's rule, which at the nodes sees P₈ as a multiple of P₆. */
const ANALYSIS = new Float64Array(POINTS ** 2);
const ALIAS = LEGENDRE[LAST * POINTS + 1] / LEGENDRE[(NODES - 1) * POINTS + 1];
for (let j = 0; j < POINTS; j++) {
  const series = new Float64Array(POINTS).map((_, k) => (2 * k + 1) * WEIGHTS[j] * LEGENDRE[k * POINTS + j]);
  meetEnds(series, j === 0 ? 1 : 0, j === LAST ? 1 : 0);
  series[LAST] /= 1 - ALIAS;
  series[NODES - 1] -= ALIAS * series[LAST];
  for (let k = 0; k < POINTS; k++) ANALYSIS[k * POINTS + j] = series[k];
}

/** The Legendre coefficient of a degree above 0, of the polynomial whose values begin at an offset. */
export function coefficient(values: ArrayLike<number>, offset: number, degree: number): number {
  const base = values[offset + 4];
  let sum = 0;
  for (let j = 0; j < POINTS; j++) sum += ANALYSIS[degree * POINTS + j] * (values[offset + j] - base);
  return sum;
}

/** Writes the values of a Legendre series from an offset on. */
export function synthesize(series: Float64Array, values: Float64Array, offset: number): void {
  for (let j = 0; j < POINTS; j++) {
    let sum = 0;
    for (let k = LAST; k >= 0; k--) sum += series[k] * LEGENDRE[k * POINTS + j];
    values[offset + j] = sum;
  }
}

/** The size of the last two Legendre coefficients, which stands for the error. */
export function tail(values: ArrayLike<number>, offset: number): number {
  return Math.abs(coefficient(values, offset, NODES)) + Math.abs(coefficient(values, offset, LAST));
}

/** The largest magnitude among an element's values. */
export function largest(values: ArrayLike<number>, offset: number, origin = 0): number {
  let size = 0;
  for (let j = 0; j < POINTS; j++) size = Math.max(size, Math.abs(values[offset + j] - origin));
  return size;
}

/** The derivative of an element's values, in a new array. */
export function slopeOf(values: ArrayLike<number>, offset: number, width: number): Float64Array {
  const slope = new Float64Array(POINTS);
  for (let i = 0; i < POINTS; i++) {
    let sum = 0;
    for (let j = 0; j < POINTS; j++) sum += SLOPES[i][j] * (values[offset + j] - values[offset + i]);
    slope[i] = sum / width;
  }
  return slope;
}
