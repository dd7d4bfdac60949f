/** Finite differences of a right-hand side around one state. */
import type { Tolerance } from '../core/problem.js';
import type { Colouring } from '../linear/colouring.js';
import type { SparseMatrix } from '../linear/sparse.js';
import type { RightHandSide } from './ode.js';

const RELATIVE_STEP = Math.sqrt(Number.EPSILON);
/** A component that says nothing of its own scale is taken to be this share of the largest. */
const FALLBACK_SCALE = 1e-4;
/** A matrix that is off by this share of its size lacks entries. */
const MISFIT = 1e-4;

/** A number in [½, 1) that looks random, and is the same in every run. */
export function jitter(index: number): number {
  return 0.5 + (Math.imul(Math.imul(index + 1, index + 0x2545f491), 0x9e3779b1) >>> 0) / 2 ** 33;
}

export class Differences {
  t = 0;
  readonly y: Float64Array;
  private readonly base: Float64Array;
  private readonly steps: Float64Array;
  private readonly moved: Float64Array;
  private readonly change: Float64Array;

  /** With `algebraic` rows, a slope lost in rounding would make σM − J singular, so steps are kept longer. */
  constructor(
    private readonly rhs: RightHandSide,
    size: number,
    private readonly tolerance: Tolerance,
    private readonly algebraic: boolean,
  ) {
    [this.y, this.base, this.steps, this.moved, this.change] = Array.from(
      { length: 5 },
      () => new Float64Array(size),
    );
  }

  around(t: number, y: Float64Array): void {
    const { rtol, atol } = this.tolerance;
    this.t = t;
    this.y.set(y);
    this.rhs(t, y, this.base);
    let largest = 0;
    for (let j = 0; j < y.length; j++) largest = Math.max(largest, Math.abs(y[j]));
    largest ||= 1;
    for (let j = 0; j < y.length; j++) {
      const floor = y[j] === 0 || this.algebraic ? FALLBACK_SCALE * largest : 0;
      const step = RELATIVE_STEP * Math.max(Math.abs(y[j]), Math.min(largest, atol[j] / rtol), floor);
      this.steps[j] = y[j] + (y[j] < 0 ? -step : step) - y[j];
    }
  }

  /** One evaluation for each colour. */
  fill({ values, columns }: SparseMatrix, colouring: Colouring): void {
    const { y, moved, steps } = this;
    colouring.fill(values, (group) => {
      moved.set(y);
      for (let k = 0; k < group.length; k++) moved[group[k]] += steps[group[k]];
      return this.evaluateChange();
    });
    for (let k = 0; k < values.length; k++) values[k] /= steps[columns[k]];
  }

  /** Whether a matrix predicts the change along one more direction. */
  confirms({ size, starts, columns, values }: SparseMatrix): boolean {
    const { y, moved, steps, base } = this;
    for (let j = 0; j < size; j++) moved[j] = y[j] + jitter(j) * steps[j];
    const change = this.evaluateChange();
    let [misfit, scale] = [0, 0];
    for (let i = 0; i < size; i++) {
      let [rest, reach] = [change[i], 0];
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const term = values[k] * (moved[columns[k]] - y[columns[k]]);
        rest -= term;
        reach += Math.abs(term);
      }
      misfit = Math.max(
        misfit,
        (Math.abs(rest) - 100 * Number.EPSILON * Math.abs(base[i])) / Math.abs(steps[i]),
      );
      scale = Math.max(scale, reach / Math.abs(steps[i]));
    }
    return !(misfit > MISFIT * scale);
  }

  /** out += scale·J v */
  addProduct(scale: number, v: Float64Array, out: Float64Array): void {
    const { y, moved, steps } = this;
    let length = 0;
    for (let j = 0; j < y.length; j++) length = Math.max(length, Math.abs(v[j] / steps[j]));
    if (length === 0) return;
    for (let j = 0; j < y.length; j++) moved[j] = y[j] + v[j] / length;
    const change = this.evaluateChange();
    for (let i = 0; i < y.length; i++) out[i] += scale * length * change[i];
  }

  private evaluateChange(): Float64Array {
    const { change, base } = this;
    this.rhs(this.t, this.moved, change);
    for (let i = 0; i < change.length; i++) change[i] -= base[i];
    return change;
  }
}
