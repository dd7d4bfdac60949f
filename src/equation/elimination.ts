/** Solves a small linear system whose entries are expressions, so that a kernel can solve it at every point. */
import { apply, div, type Expression, isZero, mul, sub, ZERO } from './expression.js';

/** a/b, but 0 where a is 0: an equation that holds already needs no correction, even if it is degenerate. */
function quotient(a: Expression, b: Expression): Expression {
  return b.kind === 'constant' ? div(a, b) : apply('if', a, div(a, b), ZERO);
}

/**
 * Gaussian elimination. Pivots are chosen before any value is known: the diagonal, or with `pivoting` the
 * largest constant where there is one. Returns nothing if the matrix is singular whatever the values.
 */
export function solveSymbolically(
  matrix: readonly (readonly Expression[])[],
  rhs: readonly Expression[],
  pivoting = false,
): Expression[] | undefined {
  const size = rhs.length;
  const rows = matrix.map((row, i) => [...row, rhs[i]]);
  const merit = (e: Expression): number => {
    if (e.kind === 'constant' && (pivoting || e.value === 0)) return Math.abs(e.value);
    return Number.MIN_VALUE;
  };
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (merit(rows[i][k]) > merit(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    if (isZero(rows[k][k])) return undefined;
    for (const row of rows.slice(k + 1)) {
      const multiplier = quotient(row[k], rows[k][k]);
      for (let j = k + 1; j <= size; j++) row[j] = sub(row[j], mul(multiplier, rows[k][j]));
    }
  }
  const solution: Expression[] = [];
  for (let k = size - 1; k >= 0; k--) {
    const rest = solution.reduce(
      (total, known, j) => sub(total, mul(rows[k][k + 1 + j], known)),
      rows[k][size],
    );
    solution.unshift(quotient(rest, rows[k][k]));
  }
  return solution;
}
