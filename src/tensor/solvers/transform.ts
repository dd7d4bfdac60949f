/** Takes a field to its modes along some axes, and back. */
import { volume } from '../../core/shape.js';
import { type Vector, vectors } from '../../core/workspace.js';
import type { AxisProduct, BlockMatrix } from '../../kernels/axis-product.js';
import { shapeOf } from '../basis/axis.js';
import type { Stage } from '../program/runner.js';
import type { Modes } from './modes.js';

export class ModalTransform {
  private readonly plans: Map<BlockMatrix, AxisProduct>[];
  private readonly scratch: Vector[];

  constructor(private readonly stage: Stage) {
    this.plans = stage.mesh.map(() => new Map());
    this.scratch = vectors(stage.workspace, 2, volume(shapeOf(stage.mesh)));
  }

  /** An axis without modes is left as it is. `out` may be `v`. */
  apply(modes: readonly (Modes | undefined)[], way: 'analysis' | 'synthesis', v: Vector, out: Vector): void {
    const { mesh, products, workspace } = this.stage;
    const last = modes.findLastIndex(Boolean);
    let source = v;
    for (let axis = 0; axis <= last; axis++) {
      const matrix = modes[axis]?.[way];
      if (!matrix) continue;
      const plan = this.plans[axis].get(matrix) ?? products.plan(shapeOf(mesh), axis, [matrix]);
      this.plans[axis].set(matrix, plan);
      const target = axis === last && source !== out ? out : this.scratch[source === this.scratch[0] ? 1 : 0];
      plan([source], target);
      source = target;
    }
    if (source !== out) workspace.copy(source, out);
  }
}
