/** M y' = F(t, y) on a grid. Boundary conditions act through ghost nodes, so M is the identity but for constraints. */

import { NodalSystem } from '../core/nodal.js';
import type { Discretization, RunContext } from '../core/problem.js';
import type { Jacobian, JacobianOptions, System } from '../core/system.js';
import type { Vector } from '../core/workspace.js';
import type { Evolution } from '../equation/evolution.js';
import { sampleInitial } from '../equation/nodal.js';
import { compileSweep, type Sweep, Window } from '../equation/sweep.js';
import { Ghosted } from './ghosted.js';
import { Grid } from './grid.js';
import { gridJacobian } from './jacobian.js';
import { GridLayout } from './layout.js';
import { Linearization } from './linearization.js';

class GridSystem extends NodalSystem implements System {
  private readonly state: Ghosted;
  private readonly residual: Sweep;

  constructor(
    private readonly grid: Grid,
    context: RunContext,
  ) {
    super(new GridLayout(grid), grid.evolution.equations, context);
    const { shape, sides, stencil } = grid;
    this.state = new Ghosted(grid, this.workspace);
    this.residual = compileSweep(
      this.workspace,
      shape,
      (read) =>
        sides.map((side, field) => [
          Window.onto(0, shape, field),
          stencil.bind(side, (tap) => read(this.state.window(tap))),
        ]),
      { coordinates: grid.nodes },
    );
  }

  rhs(t: number, y: Vector, out: Vector): void {
    this.context.stats.rhsEvaluations++;
    this.state.load(t, y);
    this.residual([out], t);
  }

  jacobian({ splitting }: JacobianOptions = {}): Jacobian {
    return gridJacobian(new Linearization(this.grid, this.workspace, splitting), this.context);
  }
}

export function discretizeGrid(
  evolution: Evolution,
  shape: readonly number[],
  context: RunContext,
): Discretization {
  const grid = new Grid(evolution, shape);
  const system = new GridSystem(grid, context);
  return { system, y: sampleInitial(evolution, system.layout, context) };
}
