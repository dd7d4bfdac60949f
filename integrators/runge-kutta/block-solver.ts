/**
 * Solvers for the diagonal blocks of the stage equations. With K = ηM/h − J, a pair η ± iβ gives
 *
 *     [ K           φM/h ]                             [ K           0        ]
 *     [ −β²M/(φh)   K    ],   preconditioned by   P =  [ −β²M/(φh)   γM/h − J ].
 *
 * The shift γ = η + β²/η minimizes the condition number of the Schur complement, to (1 + √(1 + β²/η²))/2 for
 * symmetric J (Southworth, Krzysik and Pazner 2022, part II). The modulus √(η² + β²) is best only for the
 * quadratic factor, not for this matrix.
 */
import type { Stats } from '../../src/core/stats.js';
import type { Accuracy, Jacobian, ShiftedSolver, System } from '../../src/core/system.js';
import { splitter, type Vector } from '../../src/core/workspace.js';
import { Gmres } from '../../src/linear/gmres.js';
import type { SchurBlock } from './schur-form.js';

export const SHIFTS = {
  optimal: (eta: number, beta: number): number => eta + (beta * beta) / eta,
  modulus: (eta: number, beta: number): number => Math.hypot(eta, beta),
  eta: (eta: number): number => eta,
};

export type Shift = keyof typeof SHIFTS;

export interface BlockSolver {
  /** False if a matrix is singular. */
  factor(h: number): boolean;
  /** Both vectors stack one part for each row of the block. `b` may be destroyed. */
  solve(b: Vector, out: Vector, accuracy: Accuracy): boolean;
  /** A solver with shift·M/h − J that `factor` prepares along the way, if there is one. */
  readonly real?: RealSolver;
}

export interface RealSolver {
  readonly shift: number;
  readonly solver: ShiftedSolver;
}

/** What the solvers of one method's blocks share. */
export class BlockContext {
  readonly halves = splitter(2);
  private readonly krylov = new Map<number, Gmres>();
  private pair: Vector | undefined;

  constructor(
    readonly system: System,
    readonly jacobian: Jacobian,
    readonly stats: Stats,
  ) {}

  /** GMRES for stacks of this many vectors. */
  gmres(count: number): Gmres {
    const { workspace, size } = this.system;
    if (!this.krylov.has(count)) this.krylov.set(count, new Gmres(workspace, count * size, this.stats));
    return this.krylov.get(count) as Gmres;
  }

  /** Two vectors for use inside one call. */
  get scratch(): Vector[] {
    this.pair ??= this.system.workspace.vector(2 * this.system.size);
    return this.halves(this.pair);
  }
}

export function realBlock(eta: number, { jacobian }: BlockContext): BlockSolver & { real: RealSolver } {
  const solver = jacobian.shifted();
  return { factor: (h) => solver.factor(eta / h), solve: solver.solve, real: { shift: eta, solver } };
}

export class SchurPair implements BlockSolver {
  readonly real: RealSolver;
  private readonly second: ShiftedSolver;
  private readonly gamma: number;
  private h = 1;

  constructor(
    private readonly block: SchurBlock,
    shift: Shift,
    private readonly context: BlockContext,
  ) {
    this.gamma = SHIFTS[shift](block.eta, block.beta);
    this.real = { shift: block.eta, solver: context.jacobian.shifted() };
    this.second = this.gamma === block.eta ? this.real.solver : context.jacobian.shifted();
  }

  factor(h: number): boolean {
    this.h = h;
    const first = this.real.solver;
    return first.factor(this.block.eta / h) && (this.second === first || this.second.factor(this.gamma / h));
  }

  solve(b: Vector, out: Vector, accuracy: Accuracy): boolean {
    const { context } = this;
    const gmres = context.gmres(2);
    context.stats.linearSolves++;
    this.precondition(context.halves(b), gmres.input);
    return gmres.solve(this.preconditioned, out, accuracy);
  }

  /** P⁻¹ times the block. Where the shifted solves are exact that is I + P⁻¹(block − P), which needs no J. */
  readonly preconditioned = (v: Vector, out: Vector): void => {
    const { system, jacobian, halves, scratch } = this.context;
    const { block, h } = this;
    const [upper, lower] = halves(v);
    const exact = this.real.solver.exact && this.second.exact;
    if (exact) {
      system.workspace.fill(scratch[0], 0);
      system.addMass(block.phi / h, lower, scratch[0]);
      system.workspace.scale((block.eta - this.gamma) / block.phi, scratch[0], scratch[1]);
    } else {
      jacobian.apply(block.eta / h, upper, scratch[0]);
      system.addMass(block.phi / h, lower, scratch[0]);
      jacobian.apply(block.eta / h, lower, scratch[1]);
      system.addMass(-(block.beta ** 2) / (block.phi * h), upper, scratch[1]);
    }
    this.precondition(scratch, out);
    if (exact) system.workspace.add(out, 1, v, out);
  };

  private precondition(b: readonly Vector[], out: Vector): void {
    const { block, context } = this;
    const [upper, lower] = context.halves(out);
    this.real.solver.precondition(b[0], upper);
    context.system.addMass(block.beta ** 2 / (block.phi * this.h), upper, b[1]);
    this.second.precondition(b[1], lower);
  }
}
