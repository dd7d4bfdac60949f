/** M y' = F(t, y) on a grid. Boundary conditions act through ghost nodes, so M is the identity but for constraints. */
import type { Discretization, RunContext } from '../core/problem.js';
import type { Jacobian, JacobianOptions, System } from '../core/system.js';
import { splitter, type Vector, type Workspace } from '../core/workspace.js';
import type { Evolution } from '../equation/evolution.js';
import { sampleInitial } from '../equation/nodal.js';
import { compileSweep, type Sweep, Window } from '../equation/sweep.js';
import { Ghosted } from './ghosted.js';
import { Grid } from './grid.js';
import { gridJacobian } from './jacobian.js';
import { GridLayout } from './layout.js';
import { Linearization } from './linearization.js';

class GridSystem implements System {
  readonly size: number;
  readonly workspace: Workspace;
  readonly layout: GridLayout;
  readonly mass: System['mass'];
  private readonly state: Ghosted;
  private readonly residual: Sweep;
  private readonly split: (stack: Vector) => Vector[];

  constructor(
    private readonly grid: Grid,
    private readonly context: RunContext,
  ) {
    const { shape, sides, stencil } = grid;
    this.size = grid.fields * grid.points;
    this.workspace = context.workspace;
    this.layout = new GridLayout(grid);
    this.mass = sides.every((_, field) => grid.massOf(field) === 1) ? 'identity' : 'singular';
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
    this.split = splitter(grid.fields);
  }

  rhs(t: number, y: Vector, out: Vector): void {
    this.context.stats.rhsEvaluations++;
    this.state.load(t, y);
    this.residual([out], t);
  }

  addMass(scale: number, v: Vector, out: Vector): void {
    const [sources, targets] = [this.split(v), this.split(out)];
    for (let field = 0; field < targets.length; field++) {
      if (this.grid.massOf(field) === 1)
        this.workspace.add(targets[field], scale, sources[field], targets[field]);
    }
  }

  /** The root mean square of the error, relative to each node's own tolerance. */
  errorWeights(from: Vector, to: Vector, out: Vector): void {
    const { rtol, atol } = this.context.tolerance;
    const root = Math.sqrt(this.size);
    const [a, b, targets] = [this.split(from), this.split(to), this.split(out)];
    for (let field = 0; field < targets.length; field++) {
      this.workspace.errorWeights(a[field], b[field], root * atol[field], root * rtol, targets[field]);
    }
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
  return { system, y: sampleInitial(evolution, grid.nodes, system.layout, context) };
}
