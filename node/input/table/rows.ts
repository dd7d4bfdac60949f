/** The rows of a table, one at a time, once it is sure that their cells stand in their columns. */

import { counted, show } from '../../../src/core/check.js';
import { InputError } from '../../../src/core/errors.js';
import type { Bytes } from '../bytes.js';
import { type Line, linesOf, spacedCells, split } from './cells.js';
import type { Layout } from './layout.js';
import { isMissing, looksNumeric } from './numerals.js';

export interface Row {
  readonly number: number;
  readonly cells: readonly string[];
}

const SUMMARY = /^(?:totals?|sum|summe|mean|average|mittelwert)\b/i;

const isWord = (cell: string): boolean => !looksNumeric(cell) && !isMissing(cell);

/** Whether a line is words or totals, as may end a table. A name or a date beside missing readings is a row. */
function isClosing(text: string, cells: readonly string[], { delimiter, numeric }: Layout): boolean {
  if (SUMMARY.test(cells.find((cell) => cell !== '') ?? '')) return true;
  // "Elapsed time: 3.2 s" has words in all the columns of numbers, and its own number beyond them.
  const isProse =
    cells.length > numeric.length &&
    cells.slice(0, numeric.length).every((cell) => /^\D+$/.test(cell) && isWord(cell));
  if ((cells.some(looksNumeric) && !isProse) || cells.every(isMissing)) return false;
  if (numeric.length === 1) return text.startsWith('```');
  const isCut = delimiter === ' ' ? cells.length === numeric.length : text.includes(delimiter);
  return !isCut || cells.some((cell, i) => numeric[i] && isWord(cell));
}

/** Where white space separates cells, a row that lacks one must show that it is the last, by lining up with a full row. */
function lacksOnlyLast(text: string, full: string): boolean {
  if (!/^\s|\s\s|\t/.test(text.trimEnd())) return true;
  const above = spacedCells(full);
  const end = (cell: RegExpExecArray): number => cell.index + cell[0].length;
  return spacedCells(text).every(
    (cell, i) => i < above.length && cell.index < end(above[i]) && above[i].index < end(cell),
  );
}

/** For a row with too few or too many cells: what to do about it, unless it can be read all the same. */
function remedyFor(
  text: string,
  cells: readonly string[],
  full: string,
  { delimiter, numeric }: Layout,
): string | undefined {
  const width = numeric.length;
  if (cells.length < width) {
    if (delimiter !== ' ' || !numeric.includes(true, cells.length) || lacksOnlyLast(text, full))
      return undefined;
    return 'It does not show which is missing; write NaN in its place.';
  }
  // Words after the last column are a remark, and so is whatever follows words in it.
  const next = cells.slice(width).find((cell) => cell !== '') ?? '';
  if (isWord(next) || (!numeric[width - 1] && isWord(cells[width - 1]))) return undefined;
  return delimiter === ','
    ? 'With decimal commas, separate values by semicolons.'
    : 'Give every line the same columns, and put quotes around text with spaces.';
}

/** Files that were joined may each have their header, and not the same one. */
function checkOrder(path: string, { number, text }: Line, { delimiter, labels = [] }: Layout): void {
  const names = split(text, delimiter);
  if (`${names}` === `${labels}` || names.length !== labels.length) return;
  if (`${names.toSorted()}` !== `${labels.toSorted()}`) return;
  throw new InputError(
    `${path}:${number}: this header has the columns in another order than the first. Give all rows one order.`,
  );
}

/** Leaves out comments, repeated headers, and the words or the totals at the end. */
export function* rowsOf(bytes: Bytes, layout: Layout): Generator<Row> {
  const { delimiter, labels, numeric, start } = layout;
  const header = labels?.filter((label) => label !== '').join();
  let full = '';
  let closing: InputError | undefined;
  for (const line of linesOf(bytes)) {
    const { number, text, commented } = line;
    if (commented && number > start) checkOrder(bytes.name, line, layout);
    if (commented || number < start) continue;
    const cells = split(text, delimiter);
    if (!looksNumeric(cells[0] ?? '')) {
      if (cells.filter((cell) => cell !== '').join() === header) continue;
      if (isClosing(text, cells, layout)) {
        closing ??= new InputError(
          `${bytes.name}:${number}: ${show(text)} stands among the rows, but is none. Remove that line, or begin it with #.`,
        );
        continue;
      }
    }
    if (closing) throw closing;
    if (cells.length === numeric.length) full = text;
    else {
      const remedy = remedyFor(text, cells, full, layout);
      if (remedy) {
        throw new InputError(
          `${bytes.name}:${number}: this line has ${counted(cells.length, 'value')} and not ${numeric.length}. ${remedy}`,
        );
      }
    }
    yield { number, cells };
  }
}
