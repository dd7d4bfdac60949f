// AssemblyScript: the Jacobian of n fields on a chain of elements, as one dense block for each element.
//
// A vector holds [field][element][point]. A block is stored by rows, with column point·n + field. Its row
// (point + 1)·n + field is what the element gives to the row at that point, from −1 to 9: the two rows at a face are
// the last point of one element and the first of the next, and both elements give to both.
import { dot } from './scalars';

export const POINTS: usize = 9;

/** The bytes of a row of a block. */
export function rowBytes(n: usize): usize {
  return 8 * POINTS * n;
}

export function blockBytes(n: usize): usize {
  return (POINTS + 2) * n * rowBytes(n);
}

/**
 * Enters one column of every block, in the rows of one field. `nodes` has the values at the nodes. At the two points
 * of each face, `below` has the parts due to the lower element and `above` those due to the upper one.
 */
export function gatherColumn(
  n: usize,
  elements: usize,
  blocks: usize,
  field: usize,
  column: usize,
  nodes: usize,
  below: usize,
  above: usize,
): void {
  const step = n * rowBytes(n);
  for (let element: usize = 0; element < elements; element++) {
    const first = blocks + element * blockBytes(n) + field * rowBytes(n) + 8 * column;
    const at = POINTS * 8 * element;
    for (let point: usize = 1; point < POINTS - 1; point++)
      store<f64>(first + (point + 1) * step, load<f64>(nodes + at + 8 * point));
    if (element > 0) {
      store<f64>(first, load<f64>(above + at - 8));
      store<f64>(first + step, load<f64>(above + at));
    }
    if (element + 1 < elements) {
      store<f64>(first + POINTS * step, load<f64>(below + at + 8 * (POINTS - 1)));
      store<f64>(first + (POINTS + 1) * step, load<f64>(below + at + 8 * POINTS));
    }
  }
}

/** out −= J v. `scratch` has room for the unknowns of one element. */
export function subtractBlocks(
  n: usize,
  elements: usize,
  blocks: usize,
  v: usize,
  out: usize,
  scratch: usize,
): void {
  const fieldBytes = POINTS * 8 * elements;
  for (let element: usize = 0; element < elements; element++) {
    const at = POINTS * 8 * element;
    for (let point: usize = 0; point < POINTS; point++) {
      for (let field: usize = 0; field < n; field++)
        store<f64>(scratch + 8 * (point * n + field), load<f64>(v + field * fieldBytes + at + 8 * point));
    }
    const groups = element + 1 < elements ? POINTS + 2 : POINTS + 1;
    for (let group: usize = element > 0 ? 0 : 1; group < groups; group++) {
      for (let field: usize = 0; field < n; field++) {
        const row = blocks + element * blockBytes(n) + (group * n + field) * rowBytes(n);
        const target = out + field * fieldBytes + at + 8 * group - 8;
        store<f64>(target, load<f64>(target) - dot<f64>(row, scratch, rowBytes(n)));
      }
    }
  }
}
