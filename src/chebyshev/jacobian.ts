/** INGU's linear algebra: fast products with J, a preconditioner chosen from the equations, and GMRES. */
import type { Stats } from '../core/stats.js';
import type { Jacobian, Preconditioner } from '../core/system.js';
import { ShiftedSolvers } from '../linear/shifted.js';
import { BandedOperator, BandedPreconditioner } from './banded-preconditioner.js';
import type { Basis } from './basis.js';
import { DifferenceOperator, DifferencePreconditioner } from './difference-preconditioner.js';
import type { LinearForm } from './form.js';
import { Linearization } from './linearization.js';

export type PreconditionerKind = 'almost-banded' | 'finite-difference';

/** Makes preconditioners of one kind for the shifts of one linearization. */
export function preconditioners(
  linearization: Linearization,
  kind: PreconditionerKind,
): () => Preconditioner {
  if (kind === 'finite-difference') {
    const differences = new DifferenceOperator(linearization);
    return () => new DifferencePreconditioner(differences);
  }
  const banded = new BandedOperator(linearization);
  return () => new BandedPreconditioner(banded);
}

/** Up to this length the almost-banded preconditioner holds so much of J that it is the faster one. */
const SHORT = 64;

function bestKind(basis: Basis, form: LinearForm): PreconditionerKind {
  const differences = form.variable.length > 0 && basis.length > SHORT && DifferenceOperator.suits(basis);
  return differences ? 'finite-difference' : 'almost-banded';
}

export function chebyshevJacobian(basis: Basis, form: LinearForm, stats: Stats): Jacobian {
  const linearization = new Linearization(basis, form);
  const size = basis.length * basis.form.blocks.length;
  const solvers = new ShiftedSolvers({ size, workspace: basis.workspace }, linearization, stats);
  let preconditioner: (() => Preconditioner) | undefined;
  return {
    constant: form.constant,
    update(t, y) {
      stats.jacobians++;
      linearization.update(t, y);
    },
    apply: (sigma, v, out) => linearization.apply(sigma, v, out),
    shifted() {
      preconditioner ??= preconditioners(linearization, bestKind(basis, form));
      return solvers.around(preconditioner());
    },
  };
}
