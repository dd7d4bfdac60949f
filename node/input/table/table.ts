/**
 * A table of numbers in a text file. Its first lines tell the layout. Columns are then read as a stream, so that
 * memory holds nothing but their numbers.
 */
import { show } from '../../../src/core/check.js';
import { InputError } from '../../../src/core/errors.js';
import { type Bytes, fileBytes } from '../bytes.js';
import { readLines } from '../text.js';
import { differInTime, MATCH, matchOf } from './labels.js';
import { findLayout, type Layout, noRows } from './layout.js';
import { Numerals } from './numerals.js';
import { type Row, rowsOf } from './rows.js';

export interface Column {
  /** Its place in a row. */
  readonly index: number;
  /** As the header has it. */
  readonly label: string | undefined;
  /** Whether the first rows have numbers in it. */
  readonly numeric: boolean;
  /** Others that answer to the same name. They must hold the same numbers. */
  readonly twins?: readonly Column[];
}

const ROW_NAMES = /^$|^Unnamed: 0$/;

export class Table {
  /** Those with a label or any content, apart from row names. */
  readonly columns: readonly Column[];
  /** The index of pandas, or the row names of R, if they are numbers. */
  readonly rowNumbers: Column | undefined;
  private readonly bytes: Bytes;
  private readonly layout: Layout;

  /** The names that are `wanted` tell a header from a title. The table need not have them all. */
  constructor(
    readonly path: string,
    private readonly wanted: readonly string[],
  ) {
    this.bytes = fileBytes(path);
    this.layout = findLayout(this.bytes, wanted);
    const { labels, numeric, filled } = this.layout;
    const all = numeric.map((_, index) => ({ index, label: labels?.[index], numeric: numeric[index] }));
    this.columns = all.filter(({ index, label }) =>
      label === undefined ? filled[index] : !ROW_NAMES.test(label),
    );
    this.rowNumbers = numeric[0] && !this.columns.includes(all[0]) ? all[0] : undefined;
  }

  get hasHeader(): boolean {
    return this.layout.labels !== undefined;
  }

  /** Whether what was taken for the header may be a title, such as "u profile" above rows with commas. */
  get mayBeTitled(): boolean {
    return this.layout.doubtful === true;
  }

  /** The cells of a column as they are written. */
  texts({ index }: Column): string[] {
    return Array.from(rowsOf(this.bytes, this.layout), ({ cells }) => cells[index] ?? '');
  }

  /** The column of a name. Of several that differ in their time alone, it is the last. */
  find(name: string, among = this.columns): Column | undefined {
    const matches = among.map(({ label }) => (label === undefined ? MATCH.none : matchOf(label, name)));
    const best = matches.reduce((a, b) => Math.max(a, b), MATCH.word);
    const [first, ...twins] = among.filter((_, i) => matches[i] === best);
    if (twins.length === 0) return first;
    return differInTime([first, ...twins].map(({ label }) => `${label}`))
      ? twins.at(-1)
      : { ...first, twins };
  }

  /** The numbers of some columns, with NaN for each missing reading. */
  read(columns: readonly Column[]): Float64Array[] {
    let capacity = 0;
    for (const _ of readLines(this.bytes)) capacity++;
    // A number and its delimiter take two bytes. Any table that is not mostly holes stays far below this.
    if (capacity * columns.length > 2 ** 20 + 8 * this.bytes.size)
      throw new InputError(
        `${this.path} has ${columns.length} columns, but most of its lines are shorter. Fill them.`,
      );
    const store = new Float64Array(capacity * columns.length);
    const numerals = new Numerals(this.path);
    let count: number;
    do count = this.fill(store, capacity, columns, numerals);
    while (numerals.changedMind());
    numerals.finish();
    if (count === 0) throw noRows(this.path, this.wanted);
    return columns.map((_, k) => store.subarray(k * capacity, k * capacity + count));
  }

  /** The error for a row, counted from 0 as `read` gives them. */
  refusal(row: number, cause: string): InputError {
    return new InputError(`${this.path}:${this.rowAt(row)?.number}: ${cause}`);
  }

  /** The error for a missing reading where one is needed. */
  missing(row: number, { index }: Column): InputError {
    const cell = this.rowAt(row)?.cells[index];
    return this.refusal(
      row,
      `${cell ? `${show(cell)} is not a number` : 'a value is missing'}. Mend or remove that line.`,
    );
  }

  private rowAt(place: number): Row | undefined {
    let count = 0;
    for (const row of rowsOf(this.bytes, this.layout)) if (count++ === place) return row;
    return undefined;
  }

  private fill(
    store: Float64Array,
    capacity: number,
    columns: readonly Column[],
    numerals: Numerals,
  ): number {
    let count = 0;
    for (const { number, cells } of rowsOf(this.bytes, this.layout)) {
      for (let k = 0; k < columns.length; k++) {
        const { index, label, twins } = columns[k];
        const value = numerals.value(cells[index] ?? '', number);
        store[k * capacity + count] = value;
        const rival = twins?.find(
          (twin) => !Object.is(value, numerals.value(cells[twin.index] ?? '', number)),
        );
        if (!rival) continue;
        throw new InputError(
          `${this.path}:${number}: the columns ${show(label)} and ${show(rival.label)} answer to one name, and differ. ` +
            'Rename one of them, or choose one by its whole label.',
        );
      }
      // A file that is still being written may have grown since its lines were counted.
      if (++count === capacity) break;
    }
    return count;
  }
}
