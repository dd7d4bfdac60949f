/**
 * Products with Jᵀ, without a matrix: the factors of J in reverse. Multiplication by a function is symmetric once
 * the first coefficient is scaled, and the other factors are banded or triangular.
 */
import type { Vector } from '../core/workspace.js';
import type { Block } from './form.js';
import type { Linearization } from './linearization.js';
import { differentiateTransposed } from './series.js';
import { derivativeFactor } from './ultraspherical.js';

function diagonal(lambda: number, k: number): number {
  return lambda > 0 ? lambda / (lambda + k) : k === 0 ? 1 : 0.5;
}

/** S_λᵀ, in place. */
function convertTransposed(lambda: number, a: Float64Array, end: number): void {
  for (let k = end - 1; k >= 0; k--) {
    const difference = a[k] - (k >= 2 ? a[k - 2] : 0);
    a[k] = difference * diagonal(lambda, k);
  }
}

/** The transpose of `foldTail`, in place. */
function foldTransposed({ basis, cut }: Block, a: Float64Array, rows: number, end: number): void {
  for (let level = basis - 1; level >= cut; level--) convertTransposed(level, a, rows);
  for (let level = cut; level < basis; level++) {
    for (let k = 0; k < end; k++) a[k] = a[k] / diagonal(level, k) + (k >= 2 ? a[k - 2] : 0);
  }
}

export function applyTranspose(linearization: Linearization, v: Vector, out: Vector): void {
  const { basis, uniform, coefficients, gradients } = linearization;
  const { form, length, count, series, scale, transform } = basis;
  const product = new Float64Array(count);
  out.fill(0);
  for (const [row, block] of form.blocks.entries()) {
    const rows = length - block.conditions;
    series.fill(0).set(v.subarray(row * length, row * length + rows));
    if (block.cut < block.basis) foldTransposed(block, series, rows, count);
    for (let order = block.basis; order >= 0; order--) {
      for (const [i, term] of uniform.terms.entries()) {
        if (term.row !== row || term.order !== order) continue;
        const factor = uniform.values[i] * scale ** order * derivativeFactor(order);
        for (let k = order; k < length; k++)
          out[term.column * length + k] += factor * (order > 0 ? k : 1) * series[k - order];
      }
      if (order > 0) convertTransposed(order - 1, series, count);
    }
    series[0] /= 2;
    transform.toValues(series, series);
    for (const [i, { row: own, column, order }] of linearization.form.variable.entries()) {
      if (own !== row) continue;
      for (let j = 0; j < count; j++) product[j] = coefficients[i][j] * series[j];
      transform.toCoefficients(product, product);
      product[0] *= 2;
      for (let k = 0; k < order; k++) differentiateTransposed(product, length, scale);
      for (let k = 0; k < length; k++) out[column * length + k] += product[k];
    }
  }
  for (const [r, { condition, index, weights }] of basis.conditionRows.entries()) {
    for (const [i, { field }] of condition.reads.entries()) {
      for (let k = 0; k < length; k++) out[field * length + k] += v[index] * gradients[r][i] * weights[i][k];
    }
  }
}
