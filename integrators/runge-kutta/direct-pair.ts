/** Solves a 2×2 block as one complex system, with (η + iβ)M/h − J. */
import type { Accuracy, ComplexSolver } from '../../src/core/system.js';
import type { Vector } from '../../src/core/workspace.js';
import { type BlockContext, type BlockSolver, SchurPair } from './block-solver.js';
import type { SchurBlock } from './schur-form.js';

export class DirectPair implements BlockSolver {
  /** For the times when the stored matrix is only an approximation of J. */
  private iterative: SchurPair | undefined;

  constructor(
    private readonly block: SchurBlock,
    private readonly solver: ComplexSolver,
    private readonly context: BlockContext,
  ) {}

  factor(h: number): boolean {
    const { block, solver } = this;
    if (solver.exact) return solver.factor(block.eta / h, block.beta / h);
    this.iterative ??= new SchurPair(block, 'optimal', this.context);
    return this.iterative.factor(h);
  }

  solve(b: Vector, out: Vector, accuracy: Accuracy): boolean {
    if (this.iterative && !this.solver.exact) return this.iterative.solve(b, out, accuracy);
    this.solver.solve(b, out, -this.block.beta / this.block.phi);
    return true;
  }
}
