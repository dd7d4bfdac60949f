/**
 * The diagonal preconditioner of Olver and Townsend: the inverse of each field's highest derivative alone, with
 * the conditions standing for its first coefficients. It serves steady problems that are not singularly perturbed.
 */
import type { Preconditioner } from '../core/system.js';
import type { Linearization } from './linearization.js';
import { derivativeFactor } from './ultraspherical.js';

export function diagonalPreconditioner({ basis }: Linearization): Preconditioner {
  const { form, length, scale } = basis;
  return {
    exact: false,
    factor: () => true,
    precondition(b, out) {
      for (const [field, { conditions, order }] of form.blocks.entries()) {
        const start = field * length;
        const factor = derivativeFactor(order) * scale ** order;
        for (let k = 0; k < conditions; k++) out[start + k] = -b[start + length - conditions + k];
        for (let k = conditions; k < length; k++)
          out[start + k] = -b[start + k - conditions] / (order > 0 ? factor * Math.max(1, k) : 1);
      }
    },
  };
}
