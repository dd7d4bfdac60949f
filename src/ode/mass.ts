/** Makes the algebraic equations of a singular mass matrix explicit, as zero rows. */
import { SparseMatrix } from '../linear/sparse.js';

/** A row that elimination shrinks by this much depends on the earlier ones. */
const DEPENDENT = 1e-12;

export interface ReducedMass {
  readonly mass: SparseMatrix;
  /** Combines the rows of the right-hand side as those of M were, in place; nothing if none were. */
  readonly combine?: (rhs: Float64Array) => void;
}

function largestEntry(row: Float64Array): number {
  return row.reduce((best, value, j) => (Math.abs(value) > Math.abs(row[best]) ? j : best), 0);
}

export function reduceMass(rows: readonly Float64Array[]): ReducedMass {
  const size = rows.length;
  // Each working row is followed by the combination of given rows that it is.
  const pivots: { column: number; row: Float64Array }[] = [];
  const dependent = new Map<number, Float64Array>();
  for (const [i, given] of rows.entries()) {
    const scale = Math.abs(given[largestEntry(given)]);
    if (scale === 0) continue;
    const row = new Float64Array(2 * size).fill(1, size + i, size + i + 1);
    row.set(given);
    for (const pivot of pivots) {
      const multiplier = row[pivot.column] / pivot.row[pivot.column];
      if (multiplier !== 0) for (let j = 0; j < row.length; j++) row[j] -= multiplier * pivot.row[j];
      row[pivot.column] = 0;
    }
    const column = largestEntry(row.subarray(0, size));
    if (Math.abs(row[column]) > DEPENDENT * scale) pivots.push({ column, row });
    else dependent.set(i, row.subarray(size));
  }
  const mass = SparseMatrix.build(size, (i, add) => {
    for (let j = 0; j < size && !dependent.has(i); j++) if (rows[i][j] !== 0) add(j);
  });
  mass.assign((i, j) => rows[i][j]);
  const combine = (rhs: Float64Array): void => {
    for (const [i, weights] of dependent)
      rhs[i] = weights.reduce((sum, weight, j) => sum + weight * rhs[j], 0);
  };
  return dependent.size > 0 ? { mass, combine } : { mass };
}
