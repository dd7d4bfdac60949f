/** Watches the outer iteration over one window: whether it is done or in vain, and how much to ask of the next. */
import type { MethodContext } from '../method.js';
import type { WaveformOptions } from './options.js';

/** The error that the iteration may leave, and the one that will do if rounding stops it, in tolerances. */
const TARGET = 0.1;
const ACCEPTABLE = 0.6;
/** The bounds of the share of its error that one iteration is asked to leave. */
const TIGHTEST = 1e-3;
const LOOSEST = 0.03;
/** A window that can be cut is given up sooner than a fixed one: after so many iterations, or so many without gain. */
const FREE = { iterations: 16, stalls: 2, gain: 0.7 };
const FIXED = { iterations: 100, stalls: 8, gain: 0.9 };
/** An error that grows by this much will not come back. */
const DIVERGED = 1e3;

export class Progress {
  /** The corrections made so far. */
  iterations = -1;
  /** The error that the residual causes, in tolerances, and its ratio to the one before. */
  error = Infinity;
  rate = 0.01;
  private readonly limits: typeof FREE;
  private readonly target: number;
  private residual = Infinity;
  private first = Infinity;
  private least = Infinity;
  private stalls = 0;
  /** The bound on the unscaled residual, where the paper's stopping rules replace the tolerance. */
  private bound: number | undefined;

  constructor(
    { fixed, rtol }: MethodContext,
    private readonly options: WaveformOptions,
    samples: number,
  ) {
    this.limits = fixed ? FIXED : FREE;
    // Differentiating the waveform magnifies its rounding.
    this.target = Math.max(TARGET, (samples ** 2 * Number.EPSILON) / rtol);
  }

  record(residual: number, error: number): void {
    const { residualTolerance = 0, relativeResidual = 0 } = this.options;
    if (++this.iterations > 0) this.rate = error / this.error;
    else {
      this.first = error;
      if (residualTolerance + relativeResidual > 0)
        this.bound = Math.max(residualTolerance, relativeResidual * residual);
    }
    this.stalls = error < this.limits.gain * this.least ? 0 : this.stalls + 1;
    this.least = Math.min(this.least, error);
    this.residual = residual;
    this.error = error;
  }

  /** Never before one correction: over many short windows, a change too small to matter in each adds up. */
  get converged(): boolean {
    if (this.iterations === 0) return this.error === 0;
    if (this.bound !== undefined) return this.residual <= this.bound;
    return this.error <= Math.max(this.target, this.stalls > 0 ? ACCEPTABLE : 0);
  }

  get hopeless(): boolean {
    const { limits } = this;
    return (
      this.iterations >= limits.iterations ||
      this.stalls >= limits.stalls ||
      this.error > DIVERGED * Math.max(1, this.first)
    );
  }

  /** The size of what the iteration leaves in the waveform. */
  get noise(): number {
    return Math.max(this.target, this.bound === undefined ? 0 : this.error);
  }

  /** By how much that loosens the tolerance. */
  get slack(): number {
    return this.noise / TARGET;
  }

  /** An error at rounding shows no rate. */
  get meanRate(): number {
    return this.first > this.target ? (this.error / this.first) ** (1 / this.iterations) : 0;
  }

  /** The error that the next linear solve may leave: a little less than the nonlinearity will. */
  innerGoal(linear: boolean): number {
    const { error, bound } = this;
    const forcing =
      bound !== undefined || linear ? TIGHTEST : Math.min(LOOSEST, Math.max(TIGHTEST, 0.3 * this.rate));
    const enough = bound === undefined ? 0.3 * this.target : (0.1 * error * bound) / this.residual;
    return Math.max(forcing * error, this.iterations === 0 ? 0 : Math.min(enough, 0.3 * error));
  }
}
