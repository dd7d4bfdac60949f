/**
 * The preconditioner for fields that diffuse on their own: (S + C) S⁻¹ D. Here D is each field's own block, solved
 * by lines or multigrid, S is its part without derivatives, and C couples the fields at one node, as reactions do.
 */

import { type Sweep, Window } from '../../codegen/sweep.js';
import type { Preconditioner } from '../../core/system.js';
import { splitter, type Vector } from '../../core/workspace.js';
import { solveSymbolically } from '../../equation/elimination.js';
import { add, apply, type Expression, mul, neg, scaled, sum, ZERO } from '../../equation/expression.js';
import { Cycle, Hierarchy } from '../../multigrid/multigrid.js';
import type { Linearization } from '../linearization.js';
import { FinestLevel } from './finest-level.js';

/** With more fields than this, eliminating C at every node costs more than it saves. */
const MAX_COUPLED_FIELDS = 16;

/** What the preconditioners for all shifts share. */
export class FieldOperator {
  readonly hierarchies: readonly Hierarchy[];
  /** Takes [|σ|, b, out], and sets out = S (S + C)⁻¹ b, with the signs of the levels. Nothing if that is b. */
  readonly uncouple: Sweep | undefined;
  private version = -1;

  constructor(
    readonly linearization: Linearization,
    direction: number,
  ) {
    const { grid, entries } = linearization;
    const finest = grid.sides.map((_, field) => new FinestLevel(linearization, field, direction));
    this.hierarchies = finest.map((level) => new Hierarchy(level));
    const couplings =
      grid.fields > MAX_COUPLED_FIELDS ? [] : entries.filter((entry) => entry.row !== entry.field);
    if (couplings.length === 0 && direction > 0 && finest.every((_, field) => grid.massOf(field) > 0)) return;
    this.uncouple = linearization.compile((read) => {
      const signs = finest.map(({ sign }) => read(Window.uniform(sign)));
      const own = finest.map(({ level }, field) => {
        const absorption = level.absorption(read, read(Window.uniform(0)));
        const outflow = sum(grid.shape.map((_, axis) => level.outflow(read, axis)));
        // An elliptic constraint has no part without derivatives, so its diagonal stands in. So does some of it
        // where growth cancels the shift, since the error C S⁻¹(D − S) would be huge there.
        const growth = apply('max', ZERO, scaled(-2, read(level.reaction)));
        return add(absorption, grid.massOf(field) > 0 ? apply('min', outflow, growth) : outflow);
      });
      const coupling = (row: number, field: number): Expression =>
        neg(
          mul(
            signs[row],
            sum(
              couplings
                .filter((entry) => entry.row === row && entry.field === field)
                .map((entry) => entry.value(read)),
            ),
          ),
        );
      const matrix = own.map((diagonal, row) =>
        own.map((_, field) => (row === field ? diagonal : coupling(row, field))),
      );
      const rhs = signs.map((sign, field) => mul(sign, read(Window.onto(1, grid.shape, field))));
      const solution = couplings.length > 0 ? solveSymbolically(matrix, rhs) : undefined;
      return rhs.map((b, field) => [
        Window.onto(2, grid.shape, field),
        solution ? mul(own[field], solution[field]) : b,
      ]);
    });
  }

  refresh(): void {
    if (this.version === this.linearization.version) return;
    this.version = this.linearization.version;
    for (const hierarchy of this.hierarchies) hierarchy.refresh();
  }
}

export class FieldPreconditioner implements Preconditioner {
  readonly exact = false;
  private readonly cycles: readonly Cycle[];
  private readonly shift: Vector;
  private readonly split: (stack: Vector) => Vector[];

  constructor(private readonly operator: FieldOperator) {
    this.cycles = operator.hierarchies.map((hierarchy) => new Cycle(hierarchy));
    this.shift = operator.linearization.workspace.vector(1);
    this.split = splitter(this.cycles.length);
  }

  factor(sigma: number): boolean {
    const { operator } = this;
    operator.refresh();
    this.shift[0] = Math.abs(sigma);
    for (const [field, cycle] of this.cycles.entries())
      cycle.factor(Math.abs(sigma) * operator.linearization.grid.massOf(field));
    return true;
  }

  precondition(b: Vector, out: Vector): void {
    const { uncouple } = this.operator;
    uncouple?.([this.shift, b, out]);
    const sources = this.split(uncouple ? out : b);
    const targets = this.split(out);
    for (let field = 0; field < targets.length; field++)
      this.cycles[field].apply(sources[field], targets[field]);
  }
}
