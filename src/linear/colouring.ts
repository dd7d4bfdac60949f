/** Columns that share no row can be probed together, so a few products fill a sparse matrix. */
import type { SparseMatrix } from './sparse.js';

export class Colouring {
  /** The columns of each colour. */
  readonly groups: number[][] = [];
  readonly colours: Int32Array;
  /** For each colour, pairs of an entry's index and its row. */
  private entries: Int32Array[] | undefined;

  /** Greedy, in the order of the columns. */
  constructor(
    private readonly pattern: SparseMatrix,
    count = pattern.size,
  ) {
    const { starts, columns } = pattern;
    const rowsOf = pattern.transposed(count);
    const colours = new Int32Array(count);
    const blockedFor = new Int32Array(count + 1).fill(-1);
    for (let j = 0; j < count; j++) {
      for (let m = rowsOf.starts[j]; m < rowsOf.starts[j + 1]; m++) {
        const i = rowsOf.columns[m];
        for (let k = starts[i]; columns[k] < j; k++) blockedFor[colours[columns[k]]] = j;
        // A full row has shown every colour there is.
        if (starts[i + 1] - starts[i] === count) break;
      }
      while (blockedFor[colours[j]] === j) colours[j]++;
      this.groups[colours[j]] ??= [];
      this.groups[colours[j]].push(j);
    }
    this.colours = colours;
  }

  /** Sets the values of a matrix with this pattern. `probe` returns the sum of a group of its columns. */
  fill(values: Float64Array, probe: (group: readonly number[]) => Float64Array): void {
    this.entries ??= this.sortEntries();
    for (const [colour, group] of this.groups.entries()) {
      const sum = probe(group);
      const entries = this.entries[colour];
      for (let m = 0; m < entries.length; m += 2) values[entries[m]] = sum[entries[m + 1]];
    }
  }

  private sortEntries(): Int32Array[] {
    const { starts, columns, size } = this.pattern;
    const { colours } = this;
    const counts = new Int32Array(this.groups.length);
    for (let k = 0; k < columns.length; k++) counts[colours[columns[k]]] += 2;
    const entries = Array.from(counts, (count) => new Int32Array(count));
    for (let i = size - 1; i >= 0; i--) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const colour = colours[columns[k]];
        entries[colour][--counts[colour]] = i;
        entries[colour][--counts[colour]] = k;
      }
    }
    return entries;
  }
}
