/**
 * Backward differentiation formulas of variable order 1 to 5, in backward differences (Shampine and Reichelt 1997).
 * With the prediction p = ΣDⱼ and γⱼ = 1 + ½ + … + 1/j, a step of order k solves M(γₖ d + Σγⱼ Dⱼ) = h F(p + d).
 * The step stays the same for k + 1 steps, and the differences are interpolated anew when it changes.
 */

import { checkInteger, checkRecord } from '../src/core/check.js';
import type { Jacobian, ShiftedSolver } from '../src/core/system.js';
import { type Operator, type Vector, vectors } from '../src/core/workspace.js';
import { Contraction } from '../src/nonlinear/contraction.js';
import { type NewtonEquations, type NewtonOutcome, newton } from '../src/nonlinear/newton.js';
import type { Attempt, Interpolant, Method, MethodContext, Step, Stepper } from './method.js';
import { newtonGoal } from './newton-goal.js';
import { radau } from './runge-kutta/methods.js';

const MAX_ORDER = 5;
const GAMMA = [0, 1, 3 / 2, 11 / 6, 25 / 12, 137 / 60];
/** The errors of the many steps add up, so tolerances under this one are tightened to keep their sum in proportion. */
const PLAIN_RTOL = 1e-2;
/** The first steps have order 1, and come again after every stop. */
const START_CAUTION = 8;
const SAFETY = 0.8;
const MAX_GROWTH = 10;
const MIN_GROWTH = 1.3;
/** A Jacobian is kept while Newton contracts faster than this; a costly one, than the second. */
const KEEP_RATE = 0.02;
const KEEP_COSTLY_RATE = 0.2;
/** The first slope comes from an implicit step this much shorter than the real one. */
const PROBE = 0.01;

export interface BdfOptions {
  /** 5 by default. Orders over 2 are unstable for undamped waves. */
  readonly maxOrder?: number;
}

/** The weight of each backward difference in the polynomial's value s steps after its last point. */
function newtonWeights(order: number, s: number): number[] {
  const weights = [1];
  for (let j = 0; j < order; j++) weights.push((weights[j] * (s + j)) / (j + 1));
  return weights;
}

class BdfStepper implements Stepper, NewtonEquations {
  private readonly jacobian: Jacobian;
  private readonly solver: ShiftedSolver;
  private readonly contraction: Contraction;
  private readonly tightening: number;
  /** y, and then its backward differences at the spacing `h`. */
  private readonly differences: Vector[];
  private readonly change: Vector;
  private readonly correction: Vector;
  private readonly residual: Vector;
  private readonly work: Vector;
  private readonly weights: Vector;
  private step!: Step;
  private order = 1;
  private h = 0;
  /** The steps accepted since the start or the last stop. */
  private history = 0;
  /** Fixed steps cannot start short, so a one-step method of the same order takes the first ones. */
  private starter: Stepper | undefined;
  private equalSteps = 0;
  private error = 0;
  private factoredShift = 0;
  private jacobianState: 'wanted' | 'fresh' | 'old' = 'wanted';

  constructor(
    private readonly context: MethodContext,
    private readonly maxOrder: number,
  ) {
    const { system, rtol } = context;
    const { workspace, size } = system;
    [this.change, this.correction, this.residual, this.work, this.weights, ...this.differences] = vectors(
      workspace,
      maxOrder + 8,
      size,
    );
    this.jacobian = system.jacobian();
    this.solver = this.jacobian.shifted();
    this.tightening = Math.max(
      1,
      Math.min((PLAIN_RTOL / rtol) ** (1 / MAX_ORDER), rtol / (100 * Number.EPSILON)),
    );
    this.contraction = new Contraction(newtonGoal(context, 3 / this.tightening));
  }

  get errorOrder(): number {
    return this.order + 1;
  }

  private get starting(): boolean {
    return this.context.fixed && this.history < this.maxOrder;
  }

  attempt(step: Step): Attempt {
    const { workspace } = this.context.system;
    this.step = step;
    this.differences[0] = step.y;
    if (this.starting) return this.startFixed(step);
    if (this.history === 0 && !this.begin(step)) return 'no-convergence';
    this.respace(step.h);
    let outcome = this.iterate();
    for (
      let retry = 0;
      outcome !== 'converged' && (this.jacobianState === 'old' || (this.context.fixed && retry < 8));
      retry++
    ) {
      this.jacobianState = 'wanted';
      outcome = this.iterate(retry > 0);
    }
    if (outcome !== 'converged') {
      this.jacobianState = 'wanted';
      return outcome;
    }
    this.error = (this.tightening * workspace.norm(this.change, this.weights)) / (this.order + 1);
    return this.history < 2 ? START_CAUTION * this.error : this.error;
  }

  correct(): number {
    const { step, order, change, residual, work, weights, contraction } = this;
    const { system } = this.context;
    system.rhs(step.time(1), step.next, residual);
    system.workspace.combine(
      [GAMMA[order], ...GAMMA.slice(1, order + 1)],
      [change, ...this.differences.slice(1, order + 1)],
      work,
    );
    system.addMass(-1 / step.h, work, residual);
    const accuracy = { weights, relative: contraction.forcingTerm, absolute: contraction.goal.linearError };
    if (this.solver.solve(residual, this.correction, accuracy))
      return system.workspace.norm(this.correction, weights);
    return system.workspace.maxAbs(residual) < Infinity ? Infinity : Number.NaN;
  }

  advance(fraction: number): void {
    const { workspace } = this.context.system;
    for (const target of [this.change, this.step.next])
      workspace.add(target, fraction, this.correction, target);
  }

  /** Each new difference is the change plus the old ones from its order up. */
  interpolant(step: Step): Interpolant {
    if (this.starting && this.starter) return this.starter.interpolant(step);
    const { order } = this;
    return {
      vectors: [...this.differences.slice(0, order + 1), this.change],
      weights(theta) {
        const sums = newtonWeights(order, theta - 1);
        for (let j = 1; j <= order; j++) sums[j] += sums[j - 1];
        return [...sums, sums[order]];
      },
    };
  }

  accept(step: Step): number {
    const { order, differences, jacobian } = this;
    const { workspace } = this.context.system;
    workspace.add(this.change, -1, differences[order + 1], differences[order + 2]);
    workspace.copy(this.change, differences[order + 1]);
    for (let j = order; j > 0; j--) workspace.add(differences[j], 1, differences[j + 1], differences[j]);
    const { starting } = this;
    this.history++;
    if (starting) {
      this.order++;
      return this.starter?.accept?.(step, 1) ?? 1;
    }
    const slow = this.contraction.rate > (jacobian.costly ? KEEP_COSTLY_RATE : KEEP_RATE);
    this.jacobianState = slow && this.contraction.iterations > 1 ? 'wanted' : 'old';
    if (++this.equalSteps <= order) return 1;

    const factors = [order - 1, order, order + 1].map((k) => {
      if (k < 1 || k > this.maxOrder) return 0;
      const error =
        k === order
          ? this.error
          : (this.tightening * workspace.norm(differences[k + 1], this.weights)) / (k + 1);
      return SAFETY * Math.max(error, 1e-30) ** (-1 / (k + 1));
    });
    const best = Math.max(...factors);
    const shift = factors[1] === best ? 0 : factors.indexOf(best) - 1;
    if (shift !== 0) this.equalSteps = 0;
    this.order += shift;
    return best >= 1 && best < MIN_GROWTH ? 1 : Math.min(MAX_GROWTH, best);
  }

  restart(): void {
    this.history = 0;
    this.starter?.restart?.();
  }

  resized(context: MethodContext, transfer: Operator): Stepper {
    const stepper = new BdfStepper(context, this.maxOrder);
    for (let j = 1; j < this.differences.length; j++) transfer(this.differences[j], stepper.differences[j]);
    return Object.assign(stepper, { order: this.order, h: this.h, history: this.history });
  }

  /** Order 1, from the slope. A short implicit step finds it whatever M is, for the algebraic rows too. */
  private begin({ h, y, time }: Step): boolean {
    const { system } = this.context;
    const { residual, weights, work } = this;
    [this.order, this.equalSteps, this.factoredShift, this.jacobianState] = [1, 0, 0, 'fresh'];
    this.jacobian.update(time(0), y);
    system.rhs(time(PROBE), y, residual);
    system.errorWeights(y, y, weights);
    if (
      !(
        this.solver.factor(1 / (PROBE * h)) &&
        this.solver.solve(residual, work, { weights, relative: 1e-6, absolute: 0 })
      )
    )
      return false;
    system.workspace.scale(1 / PROBE, work, this.differences[1]);
    this.h = h;
    return system.workspace.maxAbs(work) < Infinity;
  }

  /** Each of these steps adds one difference. */
  private startFixed(step: Step): Attempt {
    const { history, differences } = this;
    [this.order, this.h] = [history, history === 0 ? step.h : this.h];
    this.respace(step.h);
    this.starter ??= radau({ stages: 3 }).start(this.context);
    const attempt = this.starter.attempt(step);
    const terms = [step.next, ...differences.slice(0, history + 1)];
    this.context.system.workspace.combine(
      terms.map((_, j) => (j === 0 ? 1 : -1)),
      terms,
      this.change,
    );
    return attempt;
  }

  /** The differences of the same polynomial at another spacing. Each new one needs only old ones of its order and up. */
  private respace(h: number): void {
    const { order, differences } = this;
    const ratio = h / this.h;
    this.h = h;
    if (Math.abs(ratio - 1) < 1e-14) return;
    if (Math.abs(ratio - 1) > 1e-6) this.equalSteps = 0;
    let rows = Array.from({ length: order + 1 }, (_, i) => newtonWeights(order, -i * ratio));
    for (let j = 1; j <= order; j++) {
      rows = rows.slice(1).map((row, i) => row.map((weight, m) => rows[i][m] - weight));
      this.context.system.workspace.combine(
        rows[0].slice(j),
        differences.slice(j, order + 1),
        differences[j],
      );
    }
  }

  private iterate(resume = false): NewtonOutcome {
    const { step, order, jacobian } = this;
    const { system, stats } = this.context;
    if (!resume) {
      system.workspace.combine(Array(order + 1).fill(1), this.differences, step.next, order + 1);
      system.workspace.fill(this.change, 0);
    }
    system.errorWeights(step.y, step.next, this.weights);
    const shift = GAMMA[order] / step.h;
    const changed = !(Math.abs(shift / this.factoredShift - 1) < 1e-6);
    const wanted =
      this.jacobianState === 'wanted' || (changed && this.jacobianState === 'old' && !jacobian.costly);
    const update = wanted && !(jacobian.constant && this.factoredShift !== 0);
    if (update) jacobian.update(step.time(1), step.next);
    if (wanted || jacobian.constant) this.jacobianState = 'fresh';
    if (update || changed) this.factoredShift = this.solver.factor(shift) ? shift : 0;
    if (this.factoredShift === 0) return 'no-convergence';
    // Between changes of the step, a Jacobian stays as good as the rate that it last showed.
    this.contraction.begin(this.jacobianState === 'fresh' || this.equalSteps > 0, changed ? 2 : 1);
    return newton(this, this.contraction, stats);
  }
}

export function bdf(options: BdfOptions = {}): Method {
  checkRecord(options, 'the options of bdf', ['maxOrder']);
  const maxOrder = checkInteger(options.maxOrder ?? MAX_ORDER, 'maxOrder', 1, MAX_ORDER);
  return { name: 'bdf', start: (context) => new BdfStepper(context, maxOrder) };
}
