/**
 * Nonlinear waveform relaxation over one window (Botchev 2023): solve the linear problem M y′ = J y + F(yₖ) − J yₖ
 * for the next waveform, until the residual is small.
 *
 * Unlike the paper, this solves for the correction, from the true residual. The iterates are the same, but errors
 * of compression and of the Krylov step are mended by the next iteration, so they set no floor to the accuracy.
 * And the residual is checked over the whole window: at its end alone, it can hide an error 30 times larger.
 */
import type { Jacobian, ShiftedSolver } from '../../src/core/system.js';
import type { Vector } from '../../src/core/workspace.js';
import type { MethodContext, Step } from '../method.js';
import { BlockKrylov } from './block-krylov.js';
import type { WaveformOptions } from './options.js';
import { Progress } from './progress.js';
import { SHIFT } from './time-basis.js';
import type { Window } from './window.js';

/** The most terms of the compressed source, unless `blockSize` says otherwise. */
const MAX_BLOCK = 12;

export interface Relaxed {
  /** The error of the waveform as a polynomial; over 1 if it has too few samples. */
  readonly error: number;
  /** The size under which its coefficients are only what the iteration left. */
  readonly noise: number;
  /** The factor by which an iteration shrank the error, on average. */
  readonly rate: number;
}

export class Relaxation {
  readonly weights: Vector;
  private readonly jacobian: Jacobian;
  private readonly solver: ShiftedSolver;
  private readonly krylov: BlockKrylov;
  private linearized = false;

  constructor(
    private readonly context: MethodContext,
    private readonly options: WaveformOptions,
  ) {
    const { system, stats } = context;
    this.weights = system.workspace.vector(system.size);
    this.jacobian = system.jacobian({ splitting: options.splitting });
    this.solver = this.jacobian.shifted();
    this.krylov = new BlockKrylov(system, this.solver, this.weights, stats);
  }

  /** Leaves the end of the window in `step.next`. With `impatient`, it returns as soon as the samples prove too few. */
  run(window: Window, step: Step, impatient: boolean): Relaxed | 'no-convergence' | 'not-finite' {
    const { context, jacobian } = this;
    const progress = new Progress(context, this.options, window.time.samples);
    window.begin(step);
    for (let first = true; ; first = false) {
      const residual = window.evaluate();
      if (!(residual < Infinity)) return 'not-finite';
      if (first && !this.linearize(window, step)) return 'no-convergence';
      this.weigh(window, step, first);
      const terms = window.compress(this.solver, this.weights);
      if (!terms) return 'no-convergence';
      progress.record(residual, Math.hypot(...terms.map(({ effect }) => effect)));

      const tail =
        progress.converged || (impatient && !first) ? window.tail(this.weights) / progress.slack : 0;
      if (progress.converged || tail > 3 + progress.error)
        return { error: tail, noise: progress.noise, rate: progress.meanRate };
      if (progress.hopeless) return 'no-convergence';
      if (!first && this.needsJacobian(progress) && !this.linearize(window, step)) return 'no-convergence';

      const goal = progress.innerGoal(jacobian.constant);
      const kept = terms
        .filter(({ effect }, i) => i === 0 || effect > 0.5 * goal)
        .slice(0, this.options.blockSize ?? MAX_BLOCK);
      const correction = this.krylov.solve(window.time, SHIFT / step.h, kept, goal);
      if (!correction) return 'no-convergence';
      window.add(correction);
      context.stats.nonlinearIterations++;
    }
  }

  /** Weights between the start and the end. Before there is an end, one linear step toward it stands in. */
  private weigh(window: Window, step: Step, first: boolean): void {
    const { system } = this.context;
    const last = window.time.samples - 1;
    if (first) {
      this.solver.precondition(window.lastResidual, step.next);
      system.workspace.add(step.y, 1, step.next, step.next);
    } else window.stateAt(last, step.next);
    system.errorWeights(step.y, step.next, this.weights);
    this.krylov.setMetric(step.y, step.next);
    if (first) window.stateAt(last, step.next);
  }

  private needsJacobian({ iterations, rate }: Progress): boolean {
    if (this.jacobian.constant) return false;
    return this.options.splitting !== undefined || rate > 0.1 || (iterations === 1 && !this.jacobian.costly);
  }

  /** A splitting that is asked for is taken at the end of the window, as in the paper; the middle contracts faster. */
  private linearize(window: Window, step: Step): boolean {
    const { samples, times } = window.time;
    const sample = this.options.splitting === undefined ? samples >> 1 : samples - 1;
    if (!(this.linearized && this.jacobian.constant)) {
      window.stateAt(sample, step.next);
      this.jacobian.update(step.time(times[sample]), step.next);
    }
    this.linearized = true;
    return this.solver.factor(SHIFT / step.h);
  }
}
