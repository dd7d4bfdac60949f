/**
 * What an old mesh got wrong relaxes at once on a finer one. Steps would shrink to follow that, and the mesh would chase
 * the thin layers that it makes. So the change of F with the mesh is given one step of backward Euler, which also meets
 * the constraints without differentiating those errors.
 */
import type { Operator, Vector } from '../core/workspace.js';
import { vectors } from '../core/workspace.js';
import type { TensorSystem } from './system.js';

/** The last step: the time at which the state stands, and its length, which is negative in a backward run. */
export interface Stride {
  readonly t: number;
  readonly h: number;
}

/** Carries a state from one system to another. `carry` does so for any vector. */
export function relaxing(from: TensorSystem, to: TensorSystem, carry: Operator, { t, h }: Stride): Operator {
  return (y, out) => {
    const scope = to.workspace.scope();
    const [old, defect, change, weights] = vectors(scope, 4, to.size);
    const rates: Vector = scope.vector(from.size);
    from.rhs(t, y, rates);
    carry(y, out);
    carry(rates, old);
    to.rhs(t, out, defect);
    scope.add(defect, -1, old, defect);
    const jacobian = to.jacobian();
    const solver = jacobian.shifted();
    jacobian.update(t, out);
    to.errorWeights(out, out, weights);
    const solved =
      solver.factor(1 / h) && solver.solve(defect, change, { weights, relative: 1e-6, absolute: 0.01 });
    if (solved && scope.maxAbs(change) < Infinity) scope.add(out, 1, change, out);
    scope.release();
  };
}
