/**
 * The meeting point of spaces and integrators. Every problem is lowered to M y' = F(t, y), and every
 * integrator needs only F and solves with σM − J, where J = ∂F/∂y.
 */
import type { Layout } from './state.js';
import type { Operator, Vector, Workspace } from './workspace.js';

/** Which linear part of F stands for J: its derivative, or the equations with their coefficients frozen. */
export type Splitting = 'jacobian' | 'frozen';

export interface JacobianOptions {
  readonly splitting?: Splitting;
  /** One of the system's `preconditioners`; by default the space chooses. */
  readonly preconditioner?: string;
  /** On the Fourier space, the ratio ν/c̄ of the preconditioner's constant term to the mean one of J. */
  readonly preconditionerFactor?: number;
  /** Whether products may be in single precision. */
  readonly single?: boolean;
}

/** M y' = F(t, y), at one resolution. */
export interface System {
  readonly size: number;
  /** The unknowns of all processes together, if there are several. A choice that they must agree on goes by this. */
  readonly totalSize?: number;
  /** The source of this system's vectors, and of those of whatever works on it. */
  readonly workspace: Workspace;
  readonly layout: Layout;
  /** 'singular' means that M has zero rows: boundary conditions or constraints. */
  readonly mass: 'identity' | 'regular' | 'singular';

  /** Set where σM − J is so far from normal that a preconditioned residual may understate the error. */
  readonly nonNormal?: boolean;

  rhs(t: number, y: Vector, out: Vector): void;
  /** out += scale·M v */
  addMass(scale: number, v: Vector, out: Vector): void;
  /**
   * The weights of the error norm for a step between two states: an error e is at tolerance when the
   * 2-norm of weights·e is 1. The space knows what small means.
   */
  errorWeights(from: Vector, to: Vector, out: Vector): void;
  /** New storage for a Jacobian; `update` gives it values. */
  jacobian(options?: JacobianOptions): Jacobian;

  /** The names of the preconditioners that it offers. */
  readonly preconditioners?: readonly string[];
  /** The same problem with fewer unknowns, with y carried to it, and the `transfer` back. */
  coarser?(y: Vector): (Resized & { readonly y: Vector }) | undefined;
  /** Present where the space chooses its own resolution. */
  readonly adaptivity?: Adaptivity;
  /** Looks at a state that the user will get, and warns if the space does not resolve it. `y` may be any array. */
  inspect?(t: number, y: Vector): void;
}

export interface Jacobian {
  /** Whether J depends on neither t nor y. */
  readonly constant: boolean;
  /** Whether `update` costs many evaluations of F, so that old values are worth keeping. */
  readonly costly?: boolean;
  update(t: number, y: Vector): void;
  /** out = (σM − J) v */
  apply(sigma: number, v: Vector, out: Vector): void;
  /** New storage for a solver with σM − J; `factor` gives it values. */
  shifted(): ShiftedSolver;
  /** The same for complex shifts, where J is a dense or banded matrix. */
  shiftedComplex?(): ComplexSolver;
  /** out = Jᵀ v, where the space can do that without a matrix. */
  applyTranspose?(v: Vector, out: Vector): void;
  /** The entries of J as of the last update, where it is sparse. The same object each time. */
  entries?(): SparseEntries;
}

/** A matrix in compressed rows. */
export interface SparseEntries {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** A direct solver with (re + i·im)M − J. */
export interface ComplexSolver {
  /** False if the matrix is singular. */
  factor(re: number, im: number): boolean;
  /** False where the stored matrix has proved to be only an approximation of J. */
  readonly exact: boolean;
  /** Each vector stacks a real part and `scale` times an imaginary part. */
  solve(b: Vector, out: Vector, scale: number): void;
}

/** An approximate or exact inverse of σM − J: factored once, applied often. */
export interface Preconditioner {
  /** Whether `precondition` is the inverse, up to rounding. */
  readonly exact: boolean;
  /** Factors for this shift and the Jacobian's present values. False if the matrix is singular. */
  factor(sigma: number): boolean;
  /** One cheap application. `out` is not `b`. */
  precondition(b: Vector, out: Vector): void;
}

export interface ShiftedSolver extends Preconditioner {
  /** Solves (σM − J) out = b. False if the accuracy was not reached. `out` is not `b`. */
  solve(b: Vector, out: Vector, accuracy: Accuracy): boolean;
}

/** An iterative solve stops once its error, in the weighted 2-norm, is under either bound. */
export interface Accuracy {
  readonly weights?: Vector;
  /** Relative to the size of the solution. */
  readonly relative: number;
  readonly absolute: number;
}

/** A method that returns `Resized | undefined` gives the system to go on with, or nothing if the present one will do. */
export interface Adaptivity {
  /** At the start and after each stop, where data may jump. The next state is wanted after `horizon`. */
  restart(t: number, y: Vector, horizon: number): Resized | undefined;
  /** For the result of a step. If this returns a system, the step is redone on it. */
  refine(t: number, y: Vector): Resized | undefined;
  /** For an accepted state. */
  coarsen(t: number, y: Vector): Resized | undefined;
  /** The system with so many unknowns, for a run that goes on from a stored state. */
  restore(size: number): System;
  /** For an iterate of a steady problem, to be resolved to a relative accuracy with at most `limit` unknowns. */
  fit(y: Vector, accuracy: number, limit: number): Resized | undefined;
  /** A steady solution without what is negligible at that accuracy, which is zeroed in y; with only so many fields. */
  trim(y: Vector, accuracy: number, fields?: number): { y: Float64Array; layout: Layout };
}

export interface Resized {
  readonly system: System;
  /** Carries a vector of the old system to the new one. */
  readonly transfer: Operator;
}
