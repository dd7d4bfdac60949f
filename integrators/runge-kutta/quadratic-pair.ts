/**
 * Solves a 2×2 block through its determinant, the quadratic (ηM − hJ)² + β², preconditioned by (γM − hJ)². With
 * T = (γM − hJ)⁻¹M that is (I + (η − γ)T)² + β²T², which holds for any M. Here the optimal γ is √(η² + β²).
 */
import type { Accuracy } from '../../src/core/system.js';
import { type Vector, vectors } from '../../src/core/workspace.js';
import { type BlockContext, type BlockSolver, type RealSolver, SHIFTS, type Shift } from './block-solver.js';
import type { SchurBlock } from './schur-form.js';

/** Inexact shifted solves are this much more accurate than the block's. */
const INNER_ACCURACY = 0.02;

export class QuadraticPair implements BlockSolver {
  readonly real: RealSolver;
  private readonly work: Vector[];
  private h = 1;
  private inner: Accuracy = { relative: 0, absolute: 0 };
  private solved = true;

  constructor(
    private readonly block: SchurBlock,
    shift: Shift,
    private readonly context: BlockContext,
  ) {
    const gamma = SHIFTS[shift === 'optimal' ? 'modulus' : shift](block.eta, block.beta);
    this.real = { shift: gamma, solver: context.jacobian.shifted() };
    this.work = vectors(context.system.workspace, 5, context.system.size);
  }

  factor(h: number): boolean {
    this.h = h;
    return this.real.solver.factor(this.real.shift / h);
  }

  solve(b: Vector, out: Vector, accuracy: Accuracy): boolean {
    const { context, block, real, work } = this;
    const gmres = context.gmres(1);
    this.inner = { weights: accuracy.weights, relative: INNER_ACCURACY * accuracy.relative, absolute: 0 };
    this.solved = context.halves(b).every((row, i) => real.solver.solve(row, work[i], this.inner));
    this.applyT(work[0], work[2]);
    this.applyT(work[1], work[3]);
    const offset = block.eta - real.shift;
    // The adjugate of the block, row by row.
    const adjugate = [
      [1, 0, offset, -block.phi],
      [0, 1, block.beta ** 2 / block.phi, offset],
    ];
    const converged = context.halves(out).every((row, i) => {
      context.system.workspace.combine(adjugate[i], work, gmres.input, 4);
      return gmres.solve(this.quadratic, row, accuracy);
    });
    return converged && this.solved;
  }

  private readonly quadratic = (v: Vector, out: Vector): void => {
    const [once, twice] = this.context.scratch;
    const offset = this.block.eta - this.real.shift;
    this.applyT(v, once);
    this.applyT(once, twice);
    this.context.system.workspace.combine(
      [1, 2 * offset, offset ** 2 + this.block.beta ** 2],
      [v, once, twice],
      out,
    );
  };

  private applyT(v: Vector, out: Vector): void {
    const { system } = this.context;
    const source = this.work[4];
    system.workspace.fill(source, 0);
    system.addMass(1 / this.h, v, source);
    if (!this.real.solver.solve(source, out, this.inner)) this.solved = false;
  }
}
