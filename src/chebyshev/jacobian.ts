/** INGU's linear algebra: fast products with J, a preconditioner chosen from the equations, and GMRES. */

import { InputError } from '../core/errors.js';
import type { SolverChoices } from '../core/problem.js';
import type { Stats } from '../core/stats.js';
import type { Jacobian, Preconditioner } from '../core/system.js';
import { jacobianOf } from '../linear/shifted.js';
import { BandedOperator, BandedPreconditioner } from './banded-preconditioner.js';
import type { Basis } from './basis.js';
import { diagonalPreconditioner } from './diagonal-preconditioner.js';
import { DifferenceOperator, DifferencePreconditioner } from './difference-preconditioner.js';
import type { LinearForm } from './form.js';
import { Linearization } from './linearization.js';
import { applyTranspose } from './transpose.js';

export const PRECONDITIONERS = ['almost-banded', 'finite-difference', 'diagonal'];

/** Makes preconditioners of one kind for the shifts of one linearization. */
export function preconditioners(linearization: Linearization, kind: string): () => Preconditioner {
  if (kind === 'diagonal') return () => diagonalPreconditioner(linearization);
  if (kind === 'finite-difference') {
    if (!DifferenceOperator.suits(linearization.basis)) {
      throw new InputError(
        "the preconditioner 'finite-difference' serves second-order equations with one condition at each end. Use 'almost-banded'.",
      );
    }
    const differences = new DifferenceOperator(linearization);
    return () => new DifferencePreconditioner(differences);
  }
  const banded = new BandedOperator(linearization);
  return () => new BandedPreconditioner(banded);
}

/** Up to this length the almost-banded preconditioner holds so much of J that it is the faster one. */
const SHORT = 64;

function bestKind(basis: Basis, form: LinearForm): string {
  const differences = form.variable.length > 0 && basis.length > SHORT && DifferenceOperator.suits(basis);
  return differences ? 'finite-difference' : 'almost-banded';
}

export function chebyshevJacobian(
  basis: Basis,
  form: LinearForm,
  choices: SolverChoices,
  stats: Stats,
): Jacobian {
  const linearization = new Linearization(basis, form, choices.single ? 'single' : 'double');
  const size = basis.length * basis.form.blocks.length;
  const prepare = (): (() => Preconditioner) =>
    preconditioners(linearization, choices.preconditioner ?? bestKind(basis, form));
  return {
    ...jacobianOf(linearization, { size, workspace: basis.workspace }, stats, prepare),
    applyTranspose: (v, out) => applyTranspose(linearization, v, out),
  };
}
