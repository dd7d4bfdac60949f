/** Solves with σM − J in a steady problem, preconditioned from the right so that the true residual is what falls. */
import { InputError } from '../core/errors.js';
import type { SolverChoices } from '../core/problem.js';
import type { Stats } from '../core/stats.js';
import type { Jacobian, Preconditioner, System } from '../core/system.js';
import { type Operator, type Vector, vectors } from '../core/workspace.js';
import { IncompleteLU } from '../linear/ilu.js';
import { gmres, type KrylovSolve } from '../linear/krylov.js';
import { SparseMatrix } from '../linear/sparse.js';

/** The preconditioners that need nothing of the space but, for two of them, a sparse Jacobian. */
export const GENERAL_PRECONDITIONERS = ['auto', 'none', 'jacobi', 'ilu'];

export interface LinearOptions extends SolverChoices {
  /** Makes the Krylov method; GMRES by default. */
  readonly krylov?: (linear: SteadyLinear) => KrylovSolve;
}

/** Those of the options that are the space's to heed. */
export function choicesOf({
  preconditioner = 'auto',
  preconditionerFactor,
  single,
}: LinearOptions): SolverChoices {
  const general = GENERAL_PRECONDITIONERS.includes(preconditioner);
  return { preconditioner: general ? undefined : preconditioner, preconditionerFactor, single };
}

export class SteadyLinear {
  readonly jacobian: Jacobian;
  private preconditioner: Preconditioner | undefined;
  private krylov: KrylovSolve | undefined;
  private work: Vector[] = [];
  private shift = 0;

  constructor(
    readonly system: System,
    private readonly options: LinearOptions,
    readonly stats: Stats,
  ) {
    this.jacobian = system.jacobian();
  }

  /** False if the preconditioner is singular. */
  update(t: number, y: Vector, shift: number): boolean {
    this.shift = shift;
    this.jacobian.update(t, y);
    this.preconditioner ??= this.makePreconditioner();
    return this.preconditioner.factor(shift);
  }

  get iterative(): boolean {
    return !this.preconditioner?.exact || this.options.krylov !== undefined;
  }

  precondition(b: Vector, out: Vector): void {
    this.preconditioner?.precondition(b, out);
  }

  /** False if the residual did not fall by the factor. */
  solve(b: Vector, out: Vector, factor: number): boolean {
    const { system, options, stats } = this;
    stats.linearSolves++;
    if (!this.iterative) {
      this.precondition(b, out);
      return true;
    }
    if (!this.krylov) {
      this.krylov =
        options.krylov?.(this) ??
        gmres(system.workspace, system.size, stats, {
          single: options.single,
          least: system.demands.leastCycle,
        });
      this.work = vectors(system.workspace, 2, system.size);
    }
    const solved = this.krylov(this.operator, b, this.work[1], factor);
    this.precondition(this.work[1], out);
    return solved;
  }

  /** out = Jᵀ v */
  applyTranspose(v: Vector, out: Vector): void {
    if (this.jacobian.applyTranspose) this.jacobian.applyTranspose(v, out);
    else this.matrix('the transpose of the Jacobian').transposedProduct(v, out);
  }

  /** out = (σM − Jᵀ) v */
  readonly transposed: Operator = (v, out) => {
    this.applyTranspose(v, out);
    this.system.workspace.scale(-1, out, out);
    this.system.addMass(this.shift, v, out);
  };

  private readonly operator: Operator = (v, out) => {
    this.precondition(v, this.work[0]);
    this.jacobian.apply(this.shift, this.work[0], out);
  };

  private matrix(purpose: string): SparseMatrix {
    const entries = this.jacobian.entries?.();
    if (entries) return new SparseMatrix(entries.starts, entries.columns, entries.values);
    throw new InputError(
      `${purpose} needs a sparse Jacobian, which grids and sparse right-hand sides have. Leave that option out.`,
    );
  }

  /** Jacobi and ILU(0) leave the shift out: but for steps in pseudo-time it is small, and only there to keep J from being singular. */
  private makePreconditioner(): Preconditioner {
    const { workspace, size } = this.system;
    const kind = this.options.preconditioner;
    if (kind === 'none')
      return { exact: false, factor: () => true, precondition: (b, out) => workspace.copy(b, out) };
    if (kind !== 'ilu' && kind !== 'jacobi') return this.jacobian.shifted();
    const matrix = this.matrix(`the preconditioner '${kind}'`);
    const ilu = kind === 'ilu' ? new IncompleteLU(SparseMatrix.banded(size, 0, 0), matrix) : undefined;
    const inverse = workspace.vector(ilu ? 0 : size);
    return {
      exact: false,
      factor: () => {
        this.stats.factorizations++;
        for (let i = 0; i < inverse.length; i++) inverse[i] = -1 / (matrix.entry(i, i) || -1);
        return ilu?.factor(0) ?? true;
      },
      precondition: (b, out) => (ilu ? ilu.precondition(b, out) : workspace.multiply(inverse, b, out)),
    };
  }
}
