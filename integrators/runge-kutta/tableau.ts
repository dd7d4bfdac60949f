/** The Butcher tableaux of Radau IIA, Gauss and Lobatto IIIC, generated for any number of stages. */
import { interiorZeros, lagrangeIntegrals, lagrangeWeights, legendre } from '../../src/linear/lagrange.js';

export type Family = 'radau' | 'gauss' | 'lobatto';

interface Tableau {
  readonly a: readonly (readonly number[])[];
  readonly b: readonly number[];
  readonly c: readonly number[];
}

export function nodesOf(family: Family, stages: number): number[] {
  if (family === 'gauss') return interiorZeros(stages, (theta) => legendre(stages, theta));
  const lower = stages - (family === 'radau' ? 1 : 2);
  const inner = interiorZeros(stages, (theta) => legendre(stages, theta) - legendre(lower, theta));
  return family === 'radau' ? [...inner, 1] : [0, ...inner, 1];
}

export function tableau(family: Family, stages: number): Tableau {
  const c = nodesOf(family, stages);
  const [b, ...collocation] = lagrangeIntegrals(c, [1, ...c]);
  if (family !== 'lobatto') return { a: collocation, b, c };
  // Lobatto IIIC has b₁ all down its first column, and is exact to one degree less than collocation.
  const atZero = lagrangeWeights(c.slice(1), 0);
  const rows = lagrangeIntegrals(c.slice(1), c);
  return { a: rows.map((row) => [b[0], ...row.map((entry, j) => entry - b[0] * atZero[j])]), b, c };
}
