/** The Jacobian of a bordered system: the space's own and a few columns and rows. The space's solvers do nearly all the work. */
import type { Stats } from '../core/stats.js';
import type { ComplexSolver, Jacobian, Preconditioner } from '../core/system.js';
import type { Operator, Vector } from '../core/workspace.js';
import { ShiftedSolvers } from '../linear/shifted.js';
import { Border, type Bordered } from './border.js';
import { Elimination } from './elimination.js';

function realSolver(border: Border, inner: Preconditioner, stats: Stats): Preconditioner {
  const { numbers } = border.system;
  const elimination = new Elimination(border, 1);
  const inverse: Operator = (b, out) => inner.precondition(b, out);
  return {
    get exact(): boolean {
      return inner.exact;
    },
    factor(sigma) {
      // The space counts this factorization too.
      stats.factorizations--;
      numbers.restore(border.values);
      return inner.factor(sigma) && elimination.factor(sigma, 0, inverse);
    },
    precondition(b, out) {
      numbers.restore(border.values);
      elimination.solve(b, out, inverse);
    },
  };
}

function complexSolver(border: Border, inner: ComplexSolver): ComplexSolver {
  const elimination = new Elimination(border, 2);
  let present = 1;
  const inverse: Operator = (b, out) => inner.solve(b, out, present);
  return {
    get exact(): boolean {
      return inner.exact;
    },
    factor(re, im) {
      present = 1;
      return inner.factor(re, im) && elimination.factor(re, im, inverse);
    },
    solve(b, out, scale) {
      present = scale;
      elimination.solve(b, out, inverse, scale);
    },
  };
}

/** A space may read its parameters at each product, so they are first put back to those of the state. */
export function borderedJacobian(system: Bordered, inner: Jacobian, stats: Stats): Jacobian {
  const { numbers, workspace } = system;
  const { scalars, felt } = numbers;
  const border = new Border(system);
  const changes = new Float64Array(numbers.leaves.length);
  const constant = inner.constant && numbers.linear;
  const apply = (sigma: number, v: Vector, out: Vector): void => {
    const fields = system.own(out);
    numbers.restore(border.values);
    inner.apply(sigma, system.own(v), fields);
    border.changes(v, changes);
    for (let i = 0; i < felt.length; i++) workspace.add(fields, -changes[felt[i]], border.columns[i], fields);
    for (let i = 0; i < scalars.length; i++)
      out[fields.length + i] = (scalars[i].constraint ? 0 : sigma * changes[i]) - border.coupled(i, changes);
  };
  const solvers = new ShiftedSolvers(system, { apply }, stats);
  const complex = inner.shiftedComplex?.bind(inner);
  return {
    constant,
    costly: inner.costly,
    update(t, y) {
      const fields = system.enter(t, y);
      border.update(t, fields, constant);
      inner.update(t, fields);
    },
    apply,
    shifted: () => solvers.around(realSolver(border, inner.shifted(), stats)),
    shiftedComplex: complex && (() => complexSolver(border, complex())),
  };
}
