/**
 * Finds which components each row of a right-hand side reads, in O(log n) evaluations. Knowing which blocks of
 * components each row reads, it splits every block, and moves at once all the parts that no row can confuse.
 */
import { Colouring } from '../linear/colouring.js';
import { SparseMatrix } from '../linear/sparse.js';
import { jitter } from './differences.js';
import type { RightHandSide } from './ode.js';

const PARTS = 4;
/** A pattern that needs more evaluations than this for each Jacobian counts as dense. */
const MAX_COLOURS = 100;
/** Moves are large, so that a weak dependence shows above rounding. */
const MOVE = 0.01;

/** Nothing if the pattern is dense. */
export function findPattern(rhs: RightHandSide, t: number, y: Float64Array): SparseMatrix | undefined {
  const size = y.length;
  const typical = y.reduce((sum, value) => sum + Math.abs(value), 0) / size || 1;
  // Zeros in y would hide the factors that they multiply. Moving toward or up from zero keeps y in its range.
  const nudged = (v: Float64Array, salt: number): Float64Array =>
    v.map(
      (value, j) =>
        value +
        MOVE *
          jitter(salt + j) *
          (Math.abs(value) > MOVE * typical ? -value : value < 0 ? -typical : typical),
    );
  const centre = nudged(y, 0);
  const far = nudged(centre, size);
  const [base, moved, result] = [0, 1, 2].map(() => new Float64Array(size));
  rhs(t, centre, base);

  let width = PARTS ** Math.ceil(Math.log(size) / Math.log(PARTS) - 1e-9);
  let blocks = SparseMatrix.build(size, (_, add) => add(0));
  while (width > 1) {
    const known = blocks;
    const { groups, colours } = new Colouring(known, Math.ceil(size / width));
    if (groups.length > MAX_COLOURS) return undefined;
    const part = width / PARTS;
    // For each colour and row, a bit for each part that changed the row.
    const changed = groups.map((group) => {
      const bits = new Uint8Array(size);
      for (let p = 0; p < PARTS; p++) {
        moved.set(centre);
        for (const block of group) {
          const first = (block * PARTS + p) * part;
          for (let j = first; j < Math.min(size, first + part); j++) moved[j] = far[j];
        }
        rhs(t, moved, result);
        for (let i = 0; i < size; i++) if (result[i] !== base[i]) bits[i] |= 1 << p;
      }
      return bits;
    });
    blocks = SparseMatrix.build(size, (i, add) => {
      for (let k = known.starts[i]; k < known.starts[i + 1]; k++) {
        const block = known.columns[k];
        for (let p = 0; p < PARTS; p++) {
          if (changed[colours[block]][i] & (1 << p) && (block * PARTS + p) * part < size)
            add(block * PARTS + p);
        }
      }
    });
    if (blocks.starts.some((start, i) => blocks.starts[i + 1] - start > MAX_COLOURS)) return undefined;
    width = part;
  }
  return blocks;
}
