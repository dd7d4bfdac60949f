/** The one driver. It owns step size, stops, changes of resolution and failure; methods only attempt steps. */
import { callbackFailure, Failure } from '../src/core/errors.js';
import type { Model } from '../src/core/problem.js';
import { State } from '../src/core/state.js';
import type { Resized, System } from '../src/core/system.js';
import type { Vector, Workspace } from '../src/core/workspace.js';
import { Projector } from '../src/nonlinear/consistency.js';
import type { Attempt, Step, Stepper } from './method.js';
import type { Settings } from './options.js';
import type { Recorder } from './recorder.js';
import { checkStart, firstStep } from './start.js';
import { AdaptiveSteps, FixedSteps, type StepControl } from './step-control.js';
import { Timeline } from './timeline.js';

export class Driver {
  private readonly timeline: Timeline;
  private system: System;
  private y: Vector;
  private next: Vector;
  private stepper: Stepper | undefined;
  private projector: Projector | undefined;
  private control: StepControl | undefined;

  constructor(
    model: Model,
    private readonly settings: Settings,
    private readonly recorder: Recorder,
    workspace: Workspace,
  ) {
    const { span, tolerance } = settings;
    const { stats, warn } = recorder;
    this.timeline = new Timeline(span, settings.stops);
    const { system, y } = model.discretize({ workspace, stats, tolerance, span, warn });
    this.system = system;
    this.y = y;
    this.next = system.workspace.vector(system.size);
  }

  get finished(): boolean {
    return this.timeline.finished;
  }

  /** A copy of the present state. */
  state(): State {
    return new State(this.timeline.t, this.y.slice(), this.system.layout);
  }

  /** Makes the initial state consistent, and records it. */
  start(): void {
    const { timeline } = this;
    if (!timeline.finished) checkStart(this.system, timeline.inside(0), this.y, this.next);
    this.enterPiece();
    this.recorder.record(this.system, timeline.t, this.y);
  }

  /** Takes one accepted step. */
  advance(): void {
    const { timeline, recorder } = this;
    this.checkLimits();
    if (timeline.atStop) {
      timeline.enterNextPiece();
      this.enterPiece();
    } else if (timeline.offset > 0) {
      this.adopt(this.system.adaptivity?.coarsen(timeline.t, this.y));
    }
    this.control ??= this.startControl();
    while (!this.tryStep(this.control)) recorder.stats.rejectedSteps++;
    recorder.stats.steps++;
    if (timeline.finished) this.system.inspect?.(timeline.t, this.y);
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

  /** False if the step was thrown away. */
  private tryStep(control: StepControl): boolean {
    const { timeline, system, recorder } = this;
    const { offset, t: from } = timeline;
    const end = control.nextEnd(timeline);
    const length = end - offset;
    const time = (theta: number): number => timeline.inside(offset + theta * length);
    const step: Step = { h: timeline.direction * length, y: this.y, next: this.next, time };
    const stepper = this.currentStepper();
    const attempt = this.checked(stepper.attempt(step));
    if (typeof attempt !== 'number' || attempt > 1) {
      control.reject(length, attempt, stepper.errorOrder, timeline);
      return false;
    }
    const to = timeline.timeAt(end);
    if (this.adopt(system.adaptivity?.refine(to, step.next))) return false;
    recorder.record(system, to, step.next, () => ({
      from,
      to,
      layout: system.layout,
      ...stepper.interpolant(step),
    }));
    control.accept(length, attempt, stepper.errorOrder, (factor) => stepper.accept?.(step, factor) ?? factor);
    timeline.offset = end;
    this.y = step.next;
    this.next = step.y;
    return true;
  }

  /** No method is trusted to notice that its result is not finite. Fixed steps pass whatever their error. */
  private checked(attempt: Attempt): Attempt {
    if (typeof attempt !== 'number') return attempt;
    if (!(this.system.workspace.maxAbs(this.next) < Infinity)) return 'not-finite';
    if (this.settings.step !== undefined) return 0;
    return Number.isNaN(attempt) ? 'not-finite' : attempt;
  }

  private currentStepper(): Stepper {
    const { settings, system, project } = this;
    const { stats, warn } = this.recorder;
    const fixed = settings.step !== undefined;
    this.stepper ??= settings.method.start({
      system,
      stats,
      rtol: settings.tolerance.rtol,
      fixed,
      project,
      warn,
    });
    return this.stepper;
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
    const horizon = Math.min(timeline.length, this.recorder.horizon(timeline.t));
    if (!this.adopt(this.system.adaptivity?.restart(t, this.y, horizon))) this.project(t, this.y);
  }

  /** Moves to another resolution, if one is given. */
  private adopt(resized: Resized | undefined): boolean {
    if (!resized) return false;
    const { system, transfer } = resized;
    const [y, next] = [system.workspace.vector(system.size), system.workspace.vector(system.size)];
    transfer(this.y, y);
    this.system.workspace.release();
    [this.system, this.y, this.next] = [system, y, next];
    this.stepper = undefined;
    this.projector = undefined;
    this.project(this.timeline.inside(this.timeline.offset), y);
    return true;
  }
}
