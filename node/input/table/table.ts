/**
 * A table of numbers in a text file. Its first lines tell the layout. Columns are then read as a stream, so that
 * memory holds nothing but their numbers.
 */
import { counted, listed, show } from '../../../src/core/check.js';
import { InputError } from '../../../src/core/errors.js';
import { type Bytes, fileBytes } from '../bytes.js';
import { readLines } from '../text.js';
import { type Line, linesOf, spacedCells, split } from './cells.js';
import { differInTime, MATCH, matchOf } from './labels.js';
import { findLayout, type Layout } from './layout.js';
import { isMissing, looksNumeric, Numerals } from './numerals.js';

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

interface Row {
  readonly number: number;
  readonly cells: readonly string[];
}

/** The layout is judged by the lines up to so many that begin with a number, or by so many in all. */
const HEAD = { numeric: 200, lines: 2000, characters: 2 ** 20 };
const ROW_NAMES = /^$|^Unnamed: 0$/;
const SUMMARY = /^(?:totals?|sum|summe|mean|average|mittelwert|min|max|count)\b/i;

function headOf(bytes: Bytes): Line[] {
  const head: Line[] = [];
  let [numeric, characters] = [0, 0];
  for (const line of linesOf(bytes)) {
    head.push(line);
    // Only the last comments can be a header, however many there are.
    if (head.length === HEAD.lines && numeric === 0 && line.commented) head.splice(0, HEAD.lines / 2);
    if (line.commented) continue;
    numeric += Number(/^[\s"]*[-+.]*\d/.test(line.text));
    characters += line.text.length;
    if (numeric >= HEAD.numeric || head.length >= HEAD.lines || (characters > HEAD.characters && numeric > 2))
      break;
  }
  return head;
}

/** Where white space separates cells, a row that lacks one must show that it is the last one, by lining up with a full row. */
function lacksOnlyLast(text: string, full: string): boolean {
  if (!/^\s|\s\s|\t/.test(text.trimEnd())) return true;
  const above = spacedCells(full);
  const end = (cell: RegExpExecArray): number => cell.index + cell[0].length;
  return spacedCells(text).every(
    (cell, i) => i < above.length && cell.index < end(above[i]) && above[i].index < end(cell),
  );
}

export class Table {
  /** Those with a label or any content, apart from row names. */
  readonly columns: readonly Column[];
  private readonly bytes: Bytes;
  private readonly layout: Layout;

  /** The names that are `wanted` tell a header from a title. The table need not have them all. */
  constructor(
    readonly path: string,
    wanted: readonly string[],
  ) {
    this.bytes = fileBytes(path);
    const layout = findLayout(path, headOf(this.bytes), wanted);
    if (!layout)
      throw new InputError(`${path} has no rows of numbers. It needs columns such as ${listed(wanted)}.`);
    this.layout = layout;
    const { labels, numeric, filled } = layout;
    this.columns = numeric
      .map((_, index) => ({ index, label: labels?.[index], numeric: numeric[index] }))
      .filter(({ index, label }) => (label === undefined ? filled[index] : !ROW_NAMES.test(label)));
  }

  get hasHeader(): boolean {
    return this.layout.labels !== undefined;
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

  private rowAt(wanted: number): Row | undefined {
    let count = 0;
    for (const row of this.rows()) if (count++ === wanted) return row;
    return undefined;
  }

  private fill(
    store: Float64Array,
    capacity: number,
    columns: readonly Column[],
    numerals: Numerals,
  ): number {
    let count = 0;
    for (const { number, cells } of this.rows()) {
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
      count++;
    }
    return count;
  }

  /** Leaves out comments, repeated headers, and the words or the totals that end a table. */
  private *rows(): Generator<Row> {
    const { delimiter, labels, numeric, start } = this.layout;
    const width = numeric.length;
    const header = labels?.filter((label) => label !== '').join();
    let [full, closing] = ['', [] as Row[]];
    for (const { number, text, commented } of linesOf(this.bytes)) {
      if (commented || number < start) continue;
      const cells = split(text, delimiter);
      if (!looksNumeric(cells[0] ?? '')) {
        if (cells.filter((cell) => cell !== '').join() === header) continue;
        const words =
          !cells.some(looksNumeric) && !cells.every(isMissing) && (width > 1 || text.startsWith('```'));
        if (words || (numeric[0] && SUMMARY.test(cells[0]))) {
          if (closing.length === 0) closing = [{ number, cells }];
          continue;
        }
      }
      if (closing.length > 0) {
        throw new InputError(
          `${this.path}:${closing[0].number}: ${show(closing[0].cells.join(' '))} stands among the rows, but is none. ` +
            'Remove that line, or begin it with #.',
        );
      }
      if (cells.length === width) full = text;
      else this.checkWidth(number, cells, text, full);
      yield { number, cells };
    }
  }

  private checkWidth(number: number, cells: readonly string[], text: string, full: string): void {
    const { delimiter, numeric } = this.layout;
    const width = numeric.length;
    const count = `${this.path}:${number}: this line has ${counted(cells.length, 'value')} and not ${width}`;
    if (cells.length < width) {
      if (delimiter !== ' ' || !numeric.includes(true, cells.length) || lacksOnlyLast(text, full)) return;
      throw new InputError(`${count}, and does not show which is missing. Write NaN in its place.`);
    }
    // Words after the last column are a remark, and so is whatever follows words in it.
    const [last, next] = [cells[width - 1], cells.slice(width).find((cell) => cell !== '') as string];
    const isWord = (cell: string): boolean => !looksNumeric(cell) && !isMissing(cell);
    if (isWord(next) || (!numeric[width - 1] && isWord(last))) return;
    const remedy =
      delimiter === ','
        ? 'With decimal commas, separate values by semicolons.'
        : 'Give every line the same columns, and put quotes around text with spaces.';
    throw new InputError(`${count}. ${remedy}`);
  }
}
