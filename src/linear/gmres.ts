/**
 * Restarted GMRES in a weighted norm. Time steps precondition from the left, so that the residual which
 * it minimizes estimates the error of the solution, the quantity that tolerances speak of.
 */
import type { Stats } from '../core/stats.js';
import type { Accuracy } from '../core/system.js';
import type { KrylovSpace, Operator, Vector } from '../core/workspace.js';

const RESTART = 40;
const MAX_CYCLES = 5;
/** A cycle of that length which leaves more than this share of the residual has stalled. */
const STALLED = 0.9;
/** One pass of classical Gram–Schmidt keeps the basis orthogonal until the residual has fallen this far. */
const SECOND_PASS = 1e-4;
/** The share of a squared norm that rounding may hide when its parts are subtracted from it. */
const HIDDEN = 1e-9;

export class Gmres {
  /** The relative change that the operator made to the last right-hand side that it met. */
  distortion = Infinity;
  /** Grown as needed: most solves take a few vectors. */
  private readonly basis: Vector[] = [];
  /** The columns of the Hessenberg matrix, rotated to a triangle. */
  private readonly columns: Float64Array[] = [];
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;
  private readonly target: Float64Array;
  private readonly factors: Float64Array;
  /** The basis is not normalized, which saves a pass over each vector. These are its norms. */
  private readonly norms: Float64Array;

  constructor(
    private readonly workspace: KrylovSpace,
    private readonly size: number,
    private readonly stats: Stats,
    private readonly restart = RESTART,
    private readonly cycles = MAX_CYCLES,
    /** The same as `HIDDEN`, in the precision of the workspace. */
    private readonly hidden = HIDDEN,
  ) {
    [this.cosines, this.sines, this.target, this.factors, this.norms] = Array.from(
      { length: 5 },
      () => new Float64Array(restart + 2),
    );
  }

  /** Where the caller puts the right-hand side. A solve destroys it. */
  get input(): Vector {
    return this.vector(0);
  }

  /** Solves operator(x) = input, for an operator near the identity. False if the accuracy was not reached. */
  solve(operator: Operator, x: Vector, { weights, relative, absolute }: Accuracy): boolean {
    const { workspace, basis, factors, norms } = this;
    let residual = workspace.norm(this.input, weights);
    if (residual <= absolute) workspace.copy(this.input, x);
    if (!(residual > absolute && residual < Infinity)) return residual <= absolute;
    const goal = Math.max(absolute, relative * residual);
    for (let cycle = 0; cycle < this.cycles; cycle++) {
      const count = this.cycle(operator, residual, goal, weights);
      const reached = Math.abs(this.target[count]);
      if (!(reached < Infinity)) return false;
      this.backSubstitute(count);
      // After the first cycle, x itself is the last term of the sum.
      factors[count] = 1;
      if (cycle === 0) workspace.combine(factors, basis, x, count);
      else workspace.combine(factors, [...basis.slice(0, count), x], x);
      if (reached <= goal) return true;
      if (reached > STALLED ** (count / RESTART) * residual) return false;
      for (let j = count, carried = this.target[count]; j >= 0; j--) {
        factors[j] = (j > 0 ? this.cosines[j - 1] * carried : carried) / norms[j];
        if (j > 0) carried *= -this.sines[j - 1];
      }
      workspace.combine(factors, basis, this.input, count + 1);
      residual = workspace.norm(this.input, weights);
    }
    return false;
  }

  /** Arnoldi steps until the goal is met or the basis is full. Returns their number. */
  private cycle(operator: Operator, start: number, goal: number, weights?: Vector): number {
    const { target, norms } = this;
    target[0] = start;
    norms[0] = start;
    let count = 0;
    do {
      this.columns[count] ??= new Float64Array(count + 2);
      const column = this.columns[count].fill(0);
      const next = this.vector(count + 1);
      operator(this.basis[count], next);
      this.stats.krylovIterations++;
      const left = this.project(count + 1, column, weights);
      if (count === 0) this.distortion = Math.hypot(column[0] - 1, left / start);
      const late = Math.abs(target[count]) < SECOND_PASS * start;
      // The last vector is never used, so an upper bound on its norm will do in place of two more passes.
      if (!late && this.residualWith(column, count, left / norms[count]) <= goal) {
        column[count + 1] = left / norms[count];
        this.rotate(column, count);
        return count + 1;
      }
      this.workspace.combine(this.factors, this.basis, next, count + 2);
      if (late) {
        this.project(count + 1, column, weights);
        this.workspace.combine(this.factors, this.basis, next, count + 2);
      }
      norms[count + 1] = this.workspace.norm(next, weights);
      column[count + 1] = norms[count + 1] / norms[count];
      if (!(Math.abs(Math.log2(norms[count + 1] / start)) < 30) && norms[count + 1] > 0) {
        this.workspace.scale(start / norms[count + 1], next, next);
        norms[count + 1] = start;
      }
      this.rotate(column, count++);
    } while (Math.abs(target[count]) > goal && count < this.restart);
    return count;
  }

  /**
   * Adds to the column the parts of basis vector `count` along the earlier ones, and leaves in `factors` the
   * combination that removes them. Returns a bound on the norm of what that would leave.
   */
  private project(count: number, column: Float64Array, weights?: Vector): number {
    const { workspace, basis, factors, norms } = this;
    workspace.dots(basis, basis[count], factors, count + 1, weights);
    let squares = (1 + this.hidden) * factors[count];
    for (let j = 0; j < count; j++) {
      const part = factors[j] / norms[j];
      column[j] += part / norms[count - 1];
      factors[j] = -part / norms[j];
      squares -= part * part;
    }
    factors[count] = 1;
    return Math.sqrt(squares);
  }

  /** The residual if column k ended with this entry. */
  private residualWith(column: Float64Array, k: number, below: number): number {
    let diagonal = column[0];
    for (let j = 0; j < k; j++) diagonal = this.cosines[j] * column[j + 1] - this.sines[j] * diagonal;
    return Math.abs(this.target[k] * below) / Math.sqrt(diagonal ** 2 + below ** 2);
  }

  private rotate(column: Float64Array, k: number): void {
    const { cosines, sines, target } = this;
    for (let j = 0; j < k; j++) {
      const upper = column[j];
      column[j] = cosines[j] * upper + sines[j] * column[j + 1];
      column[j + 1] = cosines[j] * column[j + 1] - sines[j] * upper;
    }
    const length = Math.sqrt(column[k] ** 2 + column[k + 1] ** 2);
    cosines[k] = column[k] / length;
    sines[k] = column[k + 1] / length;
    column[k] = length;
    target[k + 1] = -sines[k] * target[k];
    target[k] *= cosines[k];
  }

  /** Leaves in `factors` the combination of the basis that minimizes the residual. */
  private backSubstitute(count: number): void {
    const { columns, factors, target, norms } = this;
    for (let i = count - 1; i >= 0; i--) {
      let sum = target[i];
      for (let j = i + 1; j < count; j++) sum -= columns[j][i] * factors[j];
      factors[i] = sum / columns[i][i];
    }
    for (let i = 0; i < count; i++) factors[i] /= norms[i];
  }

  private vector(index: number): Vector {
    this.basis[index] ??= this.workspace.vector(this.size);
    return this.basis[index];
  }
}
