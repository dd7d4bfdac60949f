/**
 * The stage equations of one step, (R ⊗ M) W/h = Qᵀ F(y + QW). R is block triangular, so a Newton correction is
 * found one block at a time, from the last.
 */
import type { System } from '../../src/core/system.js';
import { parts, type Vector, vectors } from '../../src/core/workspace.js';
import type { Contraction } from '../../src/nonlinear/contraction.js';
import type { NewtonEquations } from '../../src/nonlinear/newton.js';
import type { Step } from '../method.js';
import type { BlockSolver } from './block-solver.js';
import type { Scheme } from './scheme.js';

export class StageEquations implements NewtonEquations {
  /** y, then W₁ … W_s: the vectors that the scheme's weights apply to. */
  readonly terms: Vector[];
  /** F at each stage. Free for other use between solves. */
  readonly slopes: Vector[];
  /** Free for other use between solves. */
  readonly stage: Vector;
  readonly weights: Vector;
  private readonly unknowns: Vector;
  private readonly correction: Vector;
  private readonly blockCorrections: Vector[];
  /** The right-hand side of a block of one row and of two, and the rows of the latter. */
  private readonly blockRhs: Vector[];
  private readonly rhsRows: Vector[];
  /** F₁ … F_s, W₁ … W_s, and the corrections from the last one down. */
  private readonly sources: Vector[];
  private readonly massSources: Vector[];
  private readonly factors: Float64Array;
  private step!: Step;
  private weighed = false;

  constructor(
    private readonly system: System,
    private readonly scheme: Scheme,
    private readonly solvers: readonly BlockSolver[],
    private readonly contraction: Contraction,
  ) {
    const { workspace, size } = system;
    const { stages, schur } = scheme;
    [this.unknowns, this.correction] = vectors(workspace, 2, stages * size);
    [this.stage, this.weights] = vectors(workspace, 2, size);
    this.slopes = vectors(workspace, Math.max(2, stages), size);
    this.terms = [this.stage, ...parts(this.unknowns, stages)];
    this.blockCorrections = schur.blocks.map((block) =>
      this.correction.subarray(block.start * size, (block.start + block.size) * size),
    );
    const pair = workspace.vector(2 * size);
    this.rhsRows = parts(pair, 2);
    this.blockRhs = [this.rhsRows[0], pair];
    this.massSources = [...this.terms.slice(1), ...parts(this.correction, stages).reverse()];
    this.sources = [...this.slopes.slice(0, stages), ...this.massSources];
    this.factors = new Float64Array(3 * stages);
  }

  /** Starts a step from W = Σ guess[i][j]·earlier[j], or from zero. */
  begin(step: Step, guess?: readonly (readonly number[])[], earlier: readonly Vector[] = []): void {
    const { workspace } = this.system;
    this.step = step;
    this.terms[0] = step.y;
    if (guess) for (const [i, row] of guess.entries()) workspace.combine(row, earlier, this.terms[i + 1]);
    else workspace.fill(this.unknowns, 0);
    this.weighed = false;
  }

  /** Copies W to the stack `out`. */
  save(out: Vector): void {
    this.system.workspace.copy(this.unknowns, out);
  }

  correct(): number {
    const { system, scheme, step, stage, weights, contraction } = this;
    const { workspace } = system;
    for (let i = 0; i < scheme.stages; i++) {
      workspace.combine(scheme.stageWeights[i], this.terms, stage);
      system.rhs(step.time(scheme.c[i]), stage, this.slopes[i]);
    }
    if (!this.weighed) system.errorWeights(step.y, stage, weights);
    const accuracy = { weights, relative: contraction.forcingTerm, absolute: contraction.goal.linearError };
    const { blocks } = scheme.schur;
    for (let k = blocks.length - 1; k >= 0; k--) {
      const { start, size } = blocks[k];
      for (let row = 0; row < size; row++) this.residual(start + row, start + size, this.rhsRows[row]);
      if (!this.solvers[k].solve(this.blockRhs[size - 1], this.blockCorrections[k], accuracy)) {
        return this.slopes.every((slope) => workspace.maxAbs(slope) < Infinity) ? Infinity : Number.NaN;
      }
    }
    let size = workspace.norm(this.correction, weights);
    if (!this.weighed && size * contraction.goal.rounding > 1) size = this.reweigh();
    this.weighed = true;
    return size / Math.sqrt(scheme.stages);
  }

  advance(fraction: number): void {
    this.system.workspace.add(this.unknowns, fraction, this.correction, this.unknowns);
  }

  /** A correction too large to be resolved means that y started from next to nothing: measure it by its end. */
  private reweigh(): number {
    const { system, scheme, stage, weights } = this;
    const last = scheme.schur.q[scheme.stages - 1];
    system.workspace.combine(
      [1, ...last.toReversed()],
      [stage, ...this.massSources.slice(scheme.stages)],
      stage,
    );
    system.errorWeights(this.step.y, stage, weights);
    return system.workspace.norm(this.correction, weights);
  }

  /** Row i of the equations, with the corrections from row `known` on taken into account. */
  private residual(i: number, known: number, out: Vector): void {
    const { system, factors, stage } = this;
    const { stages, schur } = this.scheme;
    const fused = system.mass === 'identity';
    const first = fused ? stages : 0;
    const count = 2 * stages - known;
    for (let j = 0; j < count; j++) {
      factors[first + j] = -schur.r[i][j < stages ? j : 2 * stages - 1 - j] / this.step.h;
    }
    if (!fused) system.workspace.combine(factors, this.massSources, stage, count);
    for (let j = 0; j < stages; j++) factors[j] = schur.q[j][i];
    system.workspace.combine(factors, this.sources, out, fused ? stages + count : stages);
    if (!fused) system.addMass(1, stage, out);
  }
}
