/**
 * A side with a capacity stores its own value, which least squares would change. So a projection keeps the value at such an
 * end, at the cost of the two top coefficients of the element there.
 */
import { type Block, type BlockMatrix, block } from '../../kernels/axis-product.js';
import type { ElementAxis } from './elements.js';
import { legendreAt } from './reference.js';

/** For each axis, the ends whose values are kept. */
export type Pins = readonly (readonly number[])[];

/** `trace` is one row, which gives the value at that end from what the matrix is applied to. */
export function pinned(matrix: BlockMatrix, to: ElementAxis, side: number, trace: Block): BlockMatrix {
  const { first, count, reference } = to.elements[side * (to.elements.length - 1)];
  const normal = 2 * side - 1;
  // It is 1 at that end of the element, and 0 at the other. The count is even.
  const shape = reference.nodes.map((theta) => {
    const values = legendreAt(count, theta);
    return (values[count - 2] + normal * values[count - 1]) / 2;
  });
  const weights = reference.at(side);
  const misses = matrix.blocks
    .filter(({ row }) => row === first)
    .map(({ column, columns, values }) =>
      block(0, column, 1, columns, (_, j) =>
        weights.reduce((sum, w, i) => sum - w * values[i * columns + j], 0),
      ),
    );
  const added = [trace, ...misses].map(({ column, columns, values }) =>
    block(first, column, count, columns, (i, j) => shape[i] * values[j]),
  );
  return { ...matrix, blocks: [...matrix.blocks, ...added] };
}
