/** The workspace of ordinary arrays and loops. It serves small systems, and is the SIMD one's test oracle. */
import type { Combination, Vector, Workspace } from '../core/workspace.js';

export class PlainWorkspace implements Workspace {
  vector(length: number): Vector {
    return new Float64Array(length);
  }

  scope(): Workspace {
    return this;
  }

  release(): void {
    // The collector frees ordinary arrays.
  }

  fill(out: Vector, value: number): void {
    for (let i = 0; i < out.length; i++) out[i] = value;
  }

  copy(x: Vector, out: Vector): void {
    for (let i = 0; i < out.length; i++) out[i] = x[i];
  }

  scale(a: number, x: Vector, out: Vector): void {
    for (let i = 0; i < out.length; i++) out[i] = a * x[i];
  }

  add(x: Vector, a: number, y: Vector, out: Vector): void {
    for (let i = 0; i < out.length; i++) out[i] = x[i] + a * y[i];
  }

  combine(weights: ArrayLike<number>, vectors: readonly Vector[], out: Vector, count = vectors.length): void {
    for (let i = 0; i < out.length; i++) {
      let sum = 0;
      for (let j = 0; j < count; j++) sum += weights[j] * vectors[j][i];
      out[i] = sum;
    }
  }

  combineAll(combinations: readonly Combination[]): void {
    for (const [weights, vectors, out] of combinations) this.combine(weights, vectors, out, weights.length);
  }

  multiply(weights: Vector, x: Vector, out: Vector): void {
    for (let start = 0; start < x.length; start += weights.length) {
      for (let i = 0; i < weights.length; i++) {
        out[start + i] = weights[i] * x[start + i];
      }
    }
  }

  errorWeights(x: Vector, y: Vector, absolute: number, relative: number, out: Vector): void {
    for (let i = 0; i < out.length; i++) {
      out[i] = 1 / (absolute + relative * Math.max(Math.abs(x[i]), Math.abs(y[i])));
    }
  }

  dot(x: Vector, y: Vector): number {
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
    return sum;
  }

  dots(
    vectors: readonly Vector[],
    x: Vector,
    out: Float64Array,
    count = vectors.length,
    weights?: Vector,
  ): void {
    for (let j = 0; j < count; j++) out[j] = this.product(vectors[j], x, weights);
  }

  norm(x: Vector, weights?: Vector): number {
    return Math.sqrt(this.product(x, x, weights));
  }

  maxAbs(x: Vector): number {
    let largest = 0;
    for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
    return largest;
  }

  private product(x: Vector, y: Vector, weights: Vector | undefined): number {
    if (weights === undefined) return this.dot(x, y);
    let sum = 0;
    for (let start = 0; start < x.length; start += weights.length) {
      for (let i = 0; i < weights.length; i++) sum += weights[i] * x[start + i] * (weights[i] * y[start + i]);
    }
    return sum;
  }
}
