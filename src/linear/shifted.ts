/** Makes solvers for σM − J from preconditioners: by one application if that is exact, else by GMRES. */
import type { Stats } from '../core/stats.js';
import type { Accuracy, Jacobian, Preconditioner, ShiftedSolver, System } from '../core/system.js';
import type { Vector } from '../core/workspace.js';
import { Gmres } from './gmres.js';

/** The solvers of one Jacobian. They run one at a time, and so share one Krylov basis. */
export class ShiftedSolvers {
  private gmres: Gmres | undefined;
  private product: Vector | undefined;

  constructor(
    private readonly system: Pick<System, 'size' | 'workspace'>,
    private readonly jacobian: Pick<Jacobian, 'apply'>,
    private readonly stats: Stats,
  ) {}

  around(preconditioner: Preconditioner): ShiftedSolver {
    const { stats } = this;
    let shift = 0;
    const operator = (v: Vector, out: Vector): void => {
      this.product ??= this.system.workspace.vector(this.system.size);
      this.jacobian.apply(shift, v, this.product);
      preconditioner.precondition(this.product, out);
    };
    return {
      get exact(): boolean {
        return preconditioner.exact;
      },
      factor: (sigma) => {
        stats.factorizations++;
        shift = sigma;
        return preconditioner.factor(sigma);
      },
      precondition: (b, out) => preconditioner.precondition(b, out),
      solve: (b: Vector, out: Vector, accuracy: Accuracy): boolean => {
        stats.linearSolves++;
        if (preconditioner.exact) {
          preconditioner.precondition(b, out);
          return true;
        }
        this.gmres ??= new Gmres(this.system.workspace, this.system.size, stats);
        preconditioner.precondition(b, this.gmres.input);
        return this.gmres.solve(operator, out, accuracy);
      },
    };
  }
}
