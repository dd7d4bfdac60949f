/** What counts as small in a box: atol + rtol times the largest value of the field, or its local size where small values grow. */
import type { Tolerance } from '../core/problem.js';
import { splitter, type Vector, type Workspace } from '../core/workspace.js';
import type { Signal } from './mesh/gauge.js';

/** The loosest relative tolerance that steps are given. */
const LOOSEST = 5e-3;
/** Under this, the top coefficients are mostly rounding. */
export const LEAST_RTOL = 1e-13;
/** In a step, a value counts as at least this share of the largest. */
const STEP_FLOOR = 0.5;
/** Where the fields decay, their size is remembered by this share from step to step, in case one only passes through zero. */
const MEMORY = 0.5;

export class Accuracy {
  /** For each field, the share of its largest value under which it counts as that large. */
  readonly floors: Float64Array;
  /** For each field, its largest value in the states that stand. */
  readonly peaks: Float64Array;
  /** For each field, a factor on what is allowed in space, and one on what is allowed at all. */
  readonly leeway: Float64Array;
  readonly slaved: Float64Array;
  /** Whether errors stay, as in waves. The size of a field is then the largest that it has had. */
  lasting = false;
  /** A factor on the tolerance of steps. */
  slack = 1;
  /** A divisor of it. */
  care = 1;
  rtol: number;
  private readonly split: (stack: Vector) => Vector[];

  constructor(
    private readonly tolerance: Tolerance,
    private readonly names: readonly string[],
  ) {
    this.rtol = Math.max(LEAST_RTOL, tolerance.rtol);
    this.floors = new Float64Array(names.length).fill(1);
    this.peaks = new Float64Array(names.length);
    this.slaved = new Float64Array(names.length).fill(1);
    this.leeway = new Float64Array(names.length).fill(1);
    this.split = splitter(names.length);
  }

  /** Takes note of a state that stands. */
  remember(workspace: Workspace, y: Vector): void {
    for (const [field, values] of this.split(y).entries())
      this.peaks[field] = Math.max(workspace.maxAbs(values), (this.lasting ? 1 : MEMORY) * this.peaks[field]);
  }

  expect(sizes: readonly number[]): void {
    for (const [field, size] of sizes.entries()) this.peaks[field] = Math.max(this.peaks[field], size);
  }

  /** Whether the errors of a field gather at a pole, where they are then weighed down. */
  focuses(field: number): boolean {
    return this.lasting && this.leeway[field] > 1;
  }

  signals(workspace: Workspace, y: Vector): Signal[] {
    const { rtol, floors } = this;
    return this.split(y).map((values, field) => {
      const peak = Math.max(this.peaks[field], workspace.maxAbs(values));
      const allowed =
        this.leeway[field] *
        this.slaved[field] *
        (this.atol(field) + Math.max(rtol * floors[field], LEAST_RTOL) * peak);
      return { name: this.names[field], values, allowed, relative: floors[field] < 1 ? rtol : undefined };
    });
  }

  /** For the root mean square of the error over the nodes. */
  weigh(workspace: Workspace, from: Vector, to: Vector, out: Vector): void {
    const { rtol } = this.tolerance;
    const common =
      (Math.sqrt(out.length) / Math.min(this.care, Math.max(1, rtol / LEAST_RTOL))) *
      Math.max(1, Math.min(this.slack, LOOSEST / rtol));
    const [a, b, targets] = [this.split(from), this.split(to), this.split(out)];
    for (let field = 0; field < targets.length; field++) {
      const peak = Math.max(this.peaks[field], workspace.maxAbs(a[field]), workspace.maxAbs(b[field]));
      const factor = common * this.slaved[field];
      const least = Math.max(STEP_FLOOR * rtol * this.floors[field], Number.EPSILON) * peak;
      workspace.errorWeights(
        a[field],
        b[field],
        factor * (this.atol(field) + least),
        factor * rtol,
        targets[field],
      );
    }
  }

  /** The default falls by as much as small values will grow. */
  private atol(field: number): number {
    return this.tolerance.atol[field] * (this.tolerance.byDefault ? this.floors[field] : 1);
  }
}
