/** What the driver knows of a problem: enough to turn it into a System, and nothing of its space. */
import { expected } from './check.js';
import type { Interval } from './state.js';
import type { Stats } from './stats.js';
import type { System } from './system.js';
import type { Vector, Workspace } from './workspace.js';

export interface Tolerance {
  readonly rtol: number;
  /** One value for each field, or for each component of an ODE. */
  readonly atol: Float64Array;
}

/** What a run lends to the space that serves it. */
export interface RunContext {
  readonly workspace: Workspace;
  readonly stats: Stats;
  readonly tolerance: Tolerance;
  /** The first and last time at which the run evaluates F. */
  readonly span: readonly [start: number, end: number];
  /** Adds a warning to the solution. Of those with one topic, the first is kept. */
  warn(topic: string, message: string): void;
}

export interface Discretization {
  readonly system: System;
  /** The initial state, not yet made consistent. */
  readonly y: Vector;
}

export interface Description {
  /** What the problem was made from, so that a sweep can make it again with other parameters. */
  readonly spec: object;
  /** As the user typed them. */
  readonly equations: readonly string[];
  readonly dimensions: number;
  /** The nodes of a finite-difference grid in 2D or 3D, whose work can be split; otherwise 0. */
  readonly gridNodes: number;
  /** A text that two problems share exactly if a state of one is a state of the other's run. */
  identity(): string;
}

export interface Model {
  readonly description: Description;
  readonly fields: readonly string[];
  /** The number of absolute tolerances: one for each field, or for each component of an ODE. */
  readonly components: number;
  /** Whether the vectors are so short that plain loops beat calls into WebAssembly. */
  readonly small: boolean;
  readonly tspan: readonly [number, number] | undefined;
  /** The times inside an interval at which the equations jump or kink. */
  stops(interval: Interval): number[];
  discretize(context: RunContext): Discretization;
}

/** A checked problem, ready for `solve`. It holds no state, so it may be solved any number of times. */
export class Problem {
  readonly #model: Model;

  /** @internal */
  constructor(model: Model) {
    this.#model = model;
  }

  /** The names of the fields, in the order of a state's `y`. */
  get fields(): string[] {
    return [...this.#model.fields];
  }

  /** The span that `solve` takes when it is given none. */
  get tspan(): [number, number] | undefined {
    return this.#model.tspan && [...this.#model.tspan];
  }

  /** @internal */
  static modelOf(problem: Problem): Model {
    if (problem instanceof Problem) return problem.#model;
    throw expected('the problem', 'made by pde(...), ode(...) or a call such as models.burgers()', problem);
  }
}
