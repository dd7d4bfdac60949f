/** Decides, step by step, whether and how the mesh moves, and how long a step its motion can serve. */
import type { Moment } from '../core/adaptivity.js';
import type { Vector } from '../core/workspace.js';
import type { Mesh, Motion } from './mesh.js';
import { lifetimeOf, motionFor } from './motion.js';
import type { Piecewise } from './piecewise.js';
import type { Setting } from './setting.js';

/**
 * As a front drifts from its faces, Newton's method fails long before the error is too large. After a failure, steps
 * stay under this multiple of the one that worked, and the bound then grows ever faster, by this much more each step.
 */
const [AFTER_FAILURE, RECOVERY] = [1.7, 0.015];
const TIMED = 1e-6;

export class Mover {
  /** A field that does not diffuse would have to be carried through the faces, and waves have no one speed. */
  private readonly mobile: boolean;
  private ceiling = Infinity;
  private growth = 1;
  private failures = 0;

  constructor(private readonly setting: Setting) {
    this.mobile =
      !setting.radiates &&
      setting.evolving.every((field) => {
        const closure = setting.form.closures[field];
        return closure.kind === 'smooth' && closure.equation !== undefined;
      });
  }

  longestStep(mesh: Mesh): number {
    return mesh.motion ? Math.min(this.ceiling, lifetimeOf(mesh)) : Infinity;
  }

  /** The motion for the next step. `redone` counts the steps that were thrown away for the sake of the mesh. */
  plan(mesh: Mesh, moment: Moment, state: Piecewise, rates: Vector, redone: number): Motion | undefined {
    const failures = this.setting.context.stats.rejectedSteps - redone;
    this.growth += RECOVERY;
    this.ceiling = mesh.motion ? this.ceiling * this.growth : Infinity;
    if (mesh.motion && failures > this.failures)
      [this.ceiling, this.growth] = [AFTER_FAILURE * Math.abs(moment.t - mesh.motion.since), 1];
    this.failures = failures;
    // The faces are placed by t, which must therefore be fine enough to tell the time since the piece began.
    const timed = moment.elapsed > TIMED * Math.abs(moment.t);
    return this.mobile && moment.oneStep && timed
      ? motionFor(this.setting, mesh, moment, state, rates)
      : undefined;
  }
}
