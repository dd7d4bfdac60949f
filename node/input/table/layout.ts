/** From the first lines of a table to its delimiter, its header and its first row. */

import { counted, listed, show } from '../../../src/core/check.js';
import { InputError } from '../../../src/core/errors.js';
import type { Bytes } from '../bytes.js';
import { type Line, linesOf } from './cells.js';
import { type Header, type NamedHeader, namedHeader, otherHeader } from './header.js';
import { looksNumeric } from './numerals.js';
import { type Cut, cutsOf, hasNumbers, sampleFrom, widthOf } from './sample.js';

export interface Layout extends Pick<Header, 'labels' | 'doubtful'> {
  readonly delimiter: string;
  /** For each cell of a row, whether the first rows have numbers there, and whether they have anything. */
  readonly numeric: readonly boolean[];
  readonly filled: readonly boolean[];
  /** The line of the first row. */
  readonly start: number;
}

/** The head ends after so many lines that begin with a number, or after so many lines or characters of any kind. */
const HEAD = { numeric: 200, lines: 2000, characters: 2 ** 18 };

function headOf(bytes: Bytes): Line[] {
  const head: Line[] = [];
  let [numeric, characters] = [0, 0];
  for (const line of linesOf(bytes)) {
    head.push(line);
    // Only the last comments before the rows can be a header, however many there are.
    if (head.length === HEAD.lines && numeric === 0 && line.commented) head.splice(0, HEAD.lines / 2);
    if (line.commented) continue;
    numeric += Number(/^[\s"]*[-+.]*\d/.test(line.text));
    characters += line.text.length;
    if (numeric >= HEAD.numeric || head.length >= HEAD.lines) break;
    if (characters > HEAD.characters && numeric > 2) break;
  }
  return head;
}

function layoutOf(cut: Cut, { labels, first, doubtful }: Header): Layout {
  const rows = cut.lines.slice(first).filter(hasNumbers);
  const width = labels?.length ?? widthOf(sampleFrom(cut, first));
  const anywhere = (holds: (cell: string) => boolean): boolean[] =>
    Array.from({ length: width }, (_, i) => rows.some(({ cells }) => holds(cells[i] ?? '')));
  const [numeric, filled] = [anywhere(looksNumeric), anywhere((cell) => cell !== '')];
  return { delimiter: cut.delimiter, labels, doubtful, numeric, filled, start: cut.lines[first].number };
}

/** A header with no numbers below it is no title: another delimiter would find some, but the wrong ones. */
function checkNoneOverlooked(path: string, cuts: readonly Cut[], wanted: readonly string[]): void {
  for (const { lines } of cuts) {
    const at = lines.findIndex(
      ({ cells }) => cells.length > 1 && cells.every((cell) => wanted.includes(cell)),
    );
    const row = lines.find(({ commented }, i) => at >= 0 && i > at && !commented);
    if (!row) continue;
    throw new InputError(
      `${path}:${row.number}: ${show(row.text)} is no row of numbers for the columns ${listed(lines[at].cells)}. ` +
        'Write bare numbers, with any units in the header.',
    );
  }
}

export function noRows(path: string, wanted: readonly string[]): InputError {
  return new InputError(`${path} has no rows of numbers. It needs columns such as ${listed(wanted)}.`);
}

export function findLayout(bytes: Bytes, wanted: readonly string[]): Layout {
  const cuts = cutsOf(headOf(bytes));
  const rank = ({ score, fits }: NamedHeader): number => score + Number(fits);
  let best: [Cut, NamedHeader] | undefined;
  for (const cut of cuts.filter(({ score }) => score > 0)) {
    const header = namedHeader(cut, wanted);
    // One name is too little to speak for a delimiter that suits the rows less well.
    if (!header || (header.score < 2 && cut.score < 0.8 * cuts[0].score)) continue;
    if (!best || rank(header) > rank(best[1])) best = [cut, header];
  }
  if (!best) {
    checkNoneOverlooked(bytes.name, cuts, wanted);
    const header = otherHeader(cuts[0]);
    if (!header) throw noRows(bytes.name, wanted);
    return layoutOf(cuts[0], header);
  }
  const [cut, { labels, first, fits, line }] = best;
  if (fits) return layoutOf(...best);
  throw new InputError(
    `${bytes.name}:${line.number}: the header names ${counted(labels.length, 'column')} (${listed(labels)}), but the ` +
      `rows have ${widthOf(sampleFrom(cut, first))}. Give each column one name.`,
  );
}
