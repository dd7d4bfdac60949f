/** The one driver. It owns step size, stops, changes of resolution and failure; methods only attempt steps. */

import type { Moment, Resized } from '../../src/core/adaptivity.js';
import { show } from '../../src/core/check.js';
import { callbackFailure, Failure, type FailureCode } from '../../src/core/errors.js';
import type { Discretization, Model } from '../../src/core/problem.js';
import { State } from '../../src/core/state.js';
import type { System } from '../../src/core/system.js';
import type { Vector, Workspace } from '../../src/core/workspace.js';
import { Projector } from '../../src/nonlinear/consistency.js';
import type { Attempt, MethodContext, Step, Stepper } from '../method.js';
import { EventFinder } from './events.js';
import type { Settings } from './options.js';
import type { Recorder } from './recorder.js';
import { finalRate, type Segment } from './segment.js';
import { checkStart, firstStep } from './start.js';
import { AdaptiveSteps, FixedSteps, type StepControl } from './step-control.js';
import { Timeline } from './timeline.js';

/** The failures of steps, which the space may explain or get around. */
const STUCK: readonly FailureCode[] = ['step-too-small', 'no-convergence', 'not-finite'];

export class Driver {
  private readonly timeline: Timeline;
  private readonly space: Omit<Discretization, 'system' | 'y'>;
  private system: System;
  private y: Vector;
  private next: Vector;
  private stepper: Stepper | undefined;
  private projector: Projector | undefined;
  private control: StepControl | undefined;
  private finder: EventFinder | undefined;
  /** The state at a terminal event. */
  private stopped: State | undefined;

  constructor(
    model: Model,
    private readonly settings: Settings,
    private readonly recorder: Recorder,
    workspace: Workspace,
  ) {
    const { span, tolerance, stored } = settings;
    const { stats, warn } = recorder;
    this.timeline = new Timeline(span, settings.stops);
    const { system, y, ...space } = model.discretize({
      workspace,
      stats,
      tolerance,
      span,
      stored,
      warn,
      fixed: settings.step !== undefined,
      explicit: settings.method.explicit,
    });
    this.space = space;
    this.system = system;
    this.y = y;
    this.next = system.workspace.vector(system.size);
  }

  get finished(): boolean {
    return this.timeline.finished || this.stopped !== undefined;
  }

  /** A copy of the present state. */
  state(): State {
    return (
      this.stopped ?? new State(this.timeline.t, this.y.slice(), this.system.layout, this.settings.reader)
    );
  }

  /** Makes the initial state consistent, and records it. */
  start(): void {
    const { timeline, settings } = this;
    if (settings.restore) this.y.set(settings.restore(this.system.layout));
    if (!timeline.finished) checkStart(this.system, timeline.inside(0), this.y, this.next);
    this.enterPiece();
    // A method may refuse the problem, and must do so before any file is replaced.
    if (!timeline.finished) this.stepper = settings.method.start(this.methodContext());
    settings.begin?.(this.state(), this.recorder.warn);
    this.recorder.record(this.system.layout, timeline.t, this.y);
    if (this.settings.events.length > 0) this.finder = new EventFinder(this.settings.events, this.state());
  }

  /** Takes one accepted step. */
  advance(): void {
    const { timeline, recorder } = this;
    this.checkLimits();
    if (timeline.atStop) {
      timeline.enterNextPiece();
      this.enterPiece();
    } else if (timeline.offset > 0) {
      this.adopt(this.space.marching?.adapt(this.moment(timeline.offset), this.y));
    }
    while (!this.tryOrRescue()) recorder.stats.rejectedSteps++;
    recorder.stats.steps++;
    if (this.stopped) this.space.inspect?.(this.stopped.t, State.unknownsOf(this.stopped));
    else if (this.finished) this.space.inspect?.(timeline.t, this.y);
    try {
      this.settings.onStep?.(this.state());
    } catch (cause) {
      throw callbackFailure('onStep', cause);
    }
  }

  private checkLimits(): void {
    const { maxSteps, signal } = this.settings;
    if (signal?.aborted) throw new Failure('aborted', 'the run was aborted', { cause: signal.reason });
    if (this.recorder.stats.steps < maxSteps) return;
    throw new Failure(
      'max-steps',
      `maxSteps = ${maxSteps} steps did not reach the end. Raise maxSteps, loosen rtol, or try another method`,
    );
  }

  private startControl(): StepControl {
    const { settings, system, timeline } = this;
    if (settings.step !== undefined) return new FixedSteps(settings.step);
    const first =
      settings.firstStep ??
      (settings.method.stepScales?.first ?? 1) *
        firstStep(system, timeline.inside(0), this.y, timeline.length);
    return new AdaptiveSteps(first, settings.maxStep);
  }

  private tryOrRescue(): boolean {
    this.control ??= this.startControl();
    try {
      return this.tryStep(this.control);
    } catch (error) {
      const stuck = error instanceof Failure && STUCK.includes(error.code);
      if (!(stuck && this.adopt(this.space.rescue?.(error, this.timeline.t, this.y)))) throw error;
      this.control = undefined;
      return false;
    }
  }

  /** False if the step was thrown away. */
  private tryStep(control: StepControl): boolean {
    const { timeline, system, recorder } = this;
    const { offset, t: from } = timeline;
    const end = control.nextEnd(timeline, this.space.marching?.longestStep ?? Infinity);
    const length = end - offset;
    const time = (theta: number): number => timeline.inside(offset + theta * length);
    const step: Step = { h: timeline.direction * length, y: this.y, next: this.next, time };
    this.stepper ??= this.settings.method.start(this.methodContext());
    const { stepper } = this;
    const attempt = this.checked(stepper.attempt(step));
    if (typeof attempt !== 'number' || attempt > 1) {
      control.reject(length, attempt, stepper.errorOrder, timeline);
      return false;
    }
    const rate = (out: Vector): void => finalRate(stepper.interpolant(step), step.h, system.workspace, out);
    if (this.adopt(this.space.marching?.refine(this.moment(end), step.next, rate))) return false;
    const to = timeline.timeAt(end);
    const { reader } = this.settings;
    const segment = (): Segment => ({
      from,
      to,
      layout: system.layout,
      reader,
      ...stepper.interpolant(step),
    });
    const events = this.finder?.scan(segment()) ?? [];
    const stopped = events.find(({ index }) => this.settings.events[index].terminal)?.state;
    recorder.events.push(...events);
    const reached = stopped ? State.unknownsOf(stopped) : step.next;
    recorder.record(
      stopped ? State.layoutOf(stopped) : system.layout,
      stopped?.t ?? to,
      reached,
      segment,
      this.space.inspect,
    );
    [this.stopped, this.y, this.next, timeline.offset] = [stopped, step.next, step.y, end];
    control.accept(length, attempt, stepper.errorOrder, (factor) => stepper.accept?.(step, factor) ?? factor);
    return true;
  }

  /** No method is trusted to notice that its result is not finite. Fixed steps pass whatever their error. */
  private checked(attempt: Attempt): Attempt {
    if (attempt === 'no-convergence' || attempt === 'not-finite') return attempt;
    if (typeof attempt !== 'number') {
      throw new Failure(
        'callback',
        `attempt of the method ${this.settings.method.name} returned ${show(attempt)}, and not an error estimate`,
      );
    }
    if (!(this.system.workspace.maxAbs(this.next) < Infinity)) return 'not-finite';
    if (this.settings.step !== undefined) return 0;
    return Number.isNaN(attempt) ? 'not-finite' : attempt;
  }

  private methodContext(): MethodContext {
    const { settings, system, project } = this;
    const { stats, warn } = this.recorder;
    return {
      system,
      stats,
      rtol: settings.tolerance.rtol,
      span: settings.span,
      fixed: settings.step !== undefined,
      project,
      warn,
    };
  }

  private readonly project = (t: number, y: Vector): void => {
    if (this.system.mass !== 'singular') return;
    this.projector ??= new Projector(this.system, this.recorder.stats);
    this.projector.project(t, y);
  };

  /** Data may jump where a piece begins. */
  private enterPiece(): void {
    const { timeline } = this;
    const t = timeline.inside(0);
    this.stepper?.restart?.();
    if (!this.adopt(this.space.marching?.restart(this.moment(0, t), this.y))) this.project(t, this.y);
    while (this.adopt(this.space.marching?.settle?.(this.moment(0, t), this.y)));
  }

  private moment(elapsed: number, t = this.timeline.timeAt(elapsed)): Moment {
    const { timeline, recorder, settings } = this;
    const now = timeline.timeAt(elapsed);
    const horizon = Math.min(timeline.length - elapsed, recorder.horizon(now));
    const watched = settings.dense || settings.events.length > 0;
    const oneStep = settings.step === undefined && !this.stepper?.resized;
    return {
      t,
      inside: timeline.inside(elapsed),
      elapsed,
      horizon,
      remaining: Math.abs(settings.span[1] - now),
      watched,
      oneStep,
    };
  }

  /** Moves to another resolution, if one is given. */
  private adopt(resized: Resized | undefined): boolean {
    if (!resized) return false;
    const { system, transfer, fresh, consistent } = resized;
    const [y, next] = [system.workspace.vector(system.size), system.workspace.vector(system.size)];
    transfer(this.y, y);
    const old = this.system;
    [this.system, this.y, this.next] = [system, y, next];
    this.stepper = fresh ? undefined : this.stepper?.resized?.(this.methodContext(), transfer);
    old.workspace.release();
    this.projector = undefined;
    if (!consistent) this.project(this.timeline.inside(this.timeline.offset), y);
    return true;
  }
}
