/** The two ways to run the driver: to the end, or one step at a time. */
import { Failure, InputError, SolveError } from '../../src/core/errors.js';
import { type Model, Problem } from '../../src/core/problem.js';
import type { Solution } from '../../src/core/solution.js';
import type { State } from '../../src/core/state.js';
import { PlainWorkspace } from '../../src/kernels/plain-workspace.js';
import { borrowWorkspace } from '../../src/kernels/pool.js';
import { Driver } from './driver.js';
import { checkOptions, type Hooks, type Settings, type SolveOptions } from './options.js';
import { Recorder } from './recorder.js';

/** Yields the state after each step if `stream` is set. Time spent by the consumer is not counted. */
function* run(model: Model, settings: Settings, stream: boolean): Generator<State, Solution, void> {
  let resumed = performance.now();
  const recorder = new Recorder(settings);
  const pause = (): void => {
    const now = performance.now();
    recorder.stats.seconds += (now - resumed) / 1000;
    resumed = now;
  };
  const workspace = model.small ? new PlainWorkspace() : (settings.workspace ?? borrowWorkspace)();
  let driver: Driver | undefined;
  try {
    driver = new Driver(model, settings, recorder, workspace);
    driver.start();
    while (!driver.finished) {
      driver.advance();
      if (!stream) continue;
      pause();
      yield driver.state();
      resumed = performance.now();
    }
    pause();
    return recorder.solution(driver.state());
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const options = 'cause' in error ? { cause: error.cause } : undefined;
    if (!driver) throw new InputError(`${error.message}.`, options);
    pause();
    const partial = recorder.solution(driver.state());
    throw new SolveError(error.code, `at t = ${partial.final.t}, ${error.message}.`, partial, options);
  } finally {
    workspace.release();
  }
}

/** Evolves a problem over `tspan`. Throws `InputError` for bad input, and `SolveError` if the run cannot go on. */
export function solve(problem: Problem, options: SolveOptions = {}): Solution {
  return solveWith(problem, options, {});
}

export function solveWith(problem: Problem, options: SolveOptions, hooks: Hooks): Solution {
  const model = Problem.modelOf(problem);
  return run(model, { ...checkOptions(model, options), ...hooks }, false).next().value as Solution;
}

/** Yields the state after each accepted step, and returns the solution. Leaving the loop ends the run. */
export function steps(problem: Problem, options: SolveOptions = {}): Generator<State, Solution, void> {
  return stepsWith(problem, options, {});
}

export function stepsWith(
  problem: Problem,
  options: SolveOptions,
  hooks: Hooks,
): Generator<State, Solution, void> {
  const model = Problem.modelOf(problem);
  return run(model, { ...checkOptions(model, options), ...hooks }, true);
}
