/** Where σM − J has entries, and the order of the unknowns in which they form a band. */
import { measure, narrowOrdering, type Ordering } from '../../linear/ordering.js';
import { SparseMatrix } from '../../linear/sparse.js';
import type { Form } from '../form/form.js';
import { LAST, POINTS } from '../reference.js';

/** A row holds, field after field, the points of the elements that it reads. */
export interface Pattern {
  readonly matrix: SparseMatrix;
  readonly ordering: Ordering;
  /** For each end row, those elements in increasing order. */
  readonly ends: readonly (readonly number[])[];
}

/** The elements of some points, in increasing order. */
export function elementsOf(points: readonly number[]): number[] {
  const elements = points.map((point) => Math.floor(point / POINTS));
  return elements.length > 1 ? [...new Set(elements)].sort((a, b) => a - b) : elements;
}

/** Whether each end row reads only the element at its own end. */
export function isLocal({ endRows }: Form, count: number, ends: Pattern['ends']): boolean {
  return endRows.every(({ side }, i) => ends[i].every((element) => element === side * (count - 1)));
}

export function patternOf(form: Form, count: number, ends: Pattern['ends']): Pattern {
  const fields = form.equations.length;
  const length = count * POINTS;
  const starts = new Int32Array(fields * length + 1);
  const inner = fields * (count * (POINTS - 2) + 4 * (count - 1));
  const columns = new Int32Array(fields * POINTS * (inner + ends.flat().length));
  const places = new Int32Array(fields * length);
  for (let row = 0, end = 0; row < places.length; row++) {
    const [index, point] = [Math.floor(row / length), row % length];
    const element = Math.floor(point / POINTS);
    const within = point % POINTS;
    const outer = point === 0 || point === length - 1 ? ends[2 * index + Math.sign(point)] : undefined;
    const first = within === 0 ? element - 1 : element;
    const span = outer?.length ?? (within === 0 || within === LAST ? 2 : 1);
    for (let other = 0; other < fields; other++) {
      for (let k = 0; k < span; k++) {
        const start = other * length + (outer ? outer[k] : first + k) * POINTS;
        for (let j = 0; j < POINTS; j++) columns[end++] = start + j;
      }
    }
    starts[row + 1] = end;
    places[row] = point * fields + index;
  }
  const matrix = new SparseMatrix(starts, columns);
  const local = isLocal(form, count, ends);
  return { matrix, ends, ordering: local ? measure([matrix], places) : narrowOrdering([matrix]) };
}
