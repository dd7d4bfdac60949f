/** Holds automatic volumes to the bound on the work. Where the first estimate proves far too low, the cells are joined in pairs. */
import type { Marching, Moment, Resized } from '../../core/adaptivity.js';
import type { Discretization } from '../../core/problem.js';
import { forEachPoint } from '../../core/reading.js';
import { rowMajor, volume } from '../../core/shape.js';
import type { Stats } from '../../core/stats.js';
import type { Vector } from '../../core/workspace.js';
import type { VolumeLayout } from '../../volumes/layout.js';
import type { Volumes } from '../../volumes/volumes.js';

/** The bound on the work, in evaluations of one field in one cell along one axis. It is about a second of one core. */
export const WORK = 5e7;
/** The pace is judged after each such share of that, and is too slow at the second multiple. */
const [WINDOW, OVER] = [0.15, 2.5];

export class Thrift implements Marching {
  private mark: { readonly work: number; readonly remaining: number } | undefined;

  /** `coarser` gives nothing where there may be no fewer cells. */
  constructor(
    private volumes: Volumes,
    private readonly coarser: (shape: readonly number[]) => Volumes | undefined,
    private readonly stats: Stats,
  ) {}

  get longestStep(): number | undefined {
    return this.volumes.marching.longestStep;
  }

  readonly inspect: Discretization['inspect'] = (t, y) => this.volumes.inspect?.(t, y);

  restart(moment: Moment, y: Vector): undefined {
    this.volumes.marching.restart(moment, y);
  }

  refine(): undefined {}

  adapt(moment: Moment, y: Vector): Resized | undefined {
    const { system, marching } = this.volumes;
    const { shape, nodes, points } = system.layout as VolumeLayout;
    marching.adapt(moment, y);
    const work = this.stats.rhsEvaluations * system.size * shape.length;
    this.mark ??= { work, remaining: moment.remaining };
    const [spent, covered] = [work - this.mark.work, this.mark.remaining - moment.remaining];
    if (spent < WINDOW * WORK) return undefined;
    this.mark = undefined;
    const halves = shape.map((count) => count / 2);
    const next =
      spent * moment.remaining > OVER * WORK * covered &&
      halves.every(Number.isInteger) &&
      this.coarser(halves);
    if (!next) return undefined;
    const strides = rowMajor(halves);
    forEachPoint(nodes, (at, _, indices) => {
      const cell = indices.reduce((sum, index, axis) => sum + (index >> 1) * strides[axis], 0);
      for (let field = 0; field * points < system.size; field++)
        next.y[field * volume(halves) + cell] += y[field * points + at] / 2 ** shape.length;
    });
    this.volumes = next;
    next.marching.restart(moment, next.y);
    return { system: next.system, fresh: true, transfer: (_, out) => out.set(next.y) };
  }
}
