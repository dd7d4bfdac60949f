/** Measures how stiff a problem is, by the power method on M⁻¹J along a coarse run. */
import type { Problem } from '../src/core/problem.js';
import { vectors } from '../src/core/workspace.js';
import { HUGE_SHIFT } from '../src/nonlinear/consistency.js';
import type { Method, MethodContext, Step } from './method.js';
import type { SolveOptions } from './options.js';
import { radau } from './runge-kutta/methods.js';
import { solve } from './solve.js';

const ITERATIONS = 30;
/** Large systems are measured at every so many steps. */
const STRIDE = 5;

export interface Stiffness {
  /** The largest magnitude of an eigenvalue met on the way. */
  readonly spectralRadius: number;
  /** That times the span: about three times the steps that an explicit method needs to stay stable at the worst. */
  readonly ratio: number;
}

function radiusMeter({ system }: MethodContext): (step: Step) => number {
  const { workspace, size } = system;
  const jacobian = system.jacobian();
  const solver = jacobian.shifted();
  const [v, product, differential] = vectors(workspace, 3, size);
  v.set(v.map((_, i) => Math.sin(i * i + 1)));
  system.addMass(1, v, differential);
  differential.set(differential.map((value) => (value === 0 ? 0 : 1)));
  return ({ y, time }) => {
    jacobian.update(time(0), y);
    if (system.mass !== 'identity' && !solver.factor(HUGE_SHIFT)) return 0;
    let logGrowth = 0;
    for (let i = 0; i < ITERATIONS; i++) {
      jacobian.apply(0, v, product);
      workspace.multiply(differential, product, product);
      if (system.mass === 'identity') workspace.copy(product, v);
      else {
        solver.solve(product, v, { relative: 1e-8, absolute: 0 });
        workspace.scale(HUGE_SHIFT, v, v);
      }
      const growth = workspace.norm(v);
      if (!(growth > 0 && growth < Infinity)) {
        v.fill(1);
        return 0;
      }
      workspace.scale(1 / growth, v, v);
      // A mean over the later half, since a complex pair makes single growths swing.
      if (2 * i >= ITERATIONS) logGrowth += Math.log(growth) / (ITERATIONS / 2);
    }
    return Math.exp(logGrowth);
  };
}

export function measureStiffness(problem: Problem, options: SolveOptions): Stiffness {
  let spectralRadius = 0;
  const watched: Method = {
    name: 'radau',
    start(context) {
      const stepper = radau().start(context);
      const measure = radiusMeter(context);
      const accept = stepper.accept?.bind(stepper);
      return Object.assign(stepper, {
        accept(step: Step, factor: number): number {
          if (context.system.size < 100 || context.stats.steps % STRIDE === 0)
            spectralRadius = Math.max(spectralRadius, measure(step));
          return accept?.(step, factor) ?? factor;
        },
      });
    },
  };
  const { times } = solve(problem, { ...options, method: watched });
  return { spectralRadius, ratio: spectralRadius * Math.abs(times[times.length - 1] - times[0]) };
}
