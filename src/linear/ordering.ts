/** Renumbers the unknowns of a sparse matrix so that its band is narrow. */
import { SparseMatrix } from './sparse.js';

export interface Ordering {
  /** The new number of each unknown; nothing if they keep their own. */
  readonly places: Int32Array | undefined;
  readonly lower: number;
  readonly upper: number;
}

/** The band that the matrices have in a given order. */
export function measure(matrices: readonly SparseMatrix[], places?: Int32Array): Ordering {
  let [lower, upper] = [0, 0];
  for (const { size, starts, columns } of matrices) {
    for (let i = 0; i < size; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const distance = places ? places[columns[k]] - places[i] : columns[k] - i;
        lower = Math.max(lower, -distance);
        upper = Math.max(upper, distance);
      }
    }
  }
  return { places, lower, upper };
}

/** Cuthill and McKee's order: breadth first, from the far end of each connected part. */
function breadthFirst({ size, starts, columns }: SparseMatrix): Int32Array {
  const places = new Int32Array(size).fill(-1);
  const queue = new Int32Array(size);
  const visit = (root: number, first: number): number => {
    let end = first;
    places[root] = end;
    queue[end++] = root;
    for (let next = first; next < end; next++) {
      for (let k = starts[queue[next]]; k < starts[queue[next] + 1]; k++) {
        if (places[columns[k]] >= 0) continue;
        places[columns[k]] = end;
        queue[end++] = columns[k];
      }
    }
    return end;
  };
  for (let root = 0, done = 0; root < size; root++) {
    if (places[root] >= 0) continue;
    const end = visit(root, done);
    for (let k = done; k < end; k++) places[queue[k]] = -1;
    done = visit(queue[end - 1], done);
  }
  return places;
}

/** This interleaves fields that are stored one after another, and folds a periodic axis. */
export function narrowOrdering(matrices: readonly SparseMatrix[]): Ordering {
  const given = measure(matrices);
  const [{ size, columns }] = matrices;
  if (given.lower + given.upper <= (2 * columns.length) / size) return given;
  const graph = SparseMatrix.union([...matrices, ...matrices.map((matrix) => matrix.transposed())]);
  const renumbered = measure(matrices, breadthFirst(graph));
  return renumbered.lower + renumbered.upper < given.lower + given.upper ? renumbered : given;
}
