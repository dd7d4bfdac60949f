/** From the first lines of a table to its delimiter, its header and its first row. */

import { counted, listed } from '../../../src/core/check.js';
import { InputError } from '../../../src/core/errors.js';
import { DELIMITERS, type Line, split } from './cells.js';
import { legendOf, MATCH, matchOf, readingsOf } from './labels.js';
import { isMissing, looksNumeric } from './numerals.js';

export interface Layout {
  readonly delimiter: string;
  /** One for each cell of a row; that of row names is empty. */
  readonly labels: readonly string[] | undefined;
  /** For each cell of a row, whether the first rows have numbers there, and whether they have anything. */
  readonly numeric: readonly boolean[];
  readonly filled: readonly boolean[];
  /** The line of the first row. */
  readonly start: number;
}

interface Row extends Line {
  readonly cells: readonly string[];
}

interface Header {
  readonly labels: readonly string[];
  /** The place of the first row among the lines. */
  readonly first: number;
  /** How many of the wanted names it has. */
  readonly score: number;
  readonly fits: boolean;
  readonly line: Line;
}

/** The lines that may stand between a header and its rows: units, group names, the kinds of a logger's readings. */
const MAX_SUBHEADINGS = 4;
/** The rows by which a column is judged. */
const SAMPLE_ROWS = 20;
const UNSPLIT = /^[-+]?[\d.][\d.eE+-]*[\t;,| ]+[-+]?[\d.]/;
const NO_NUMBER = /^(?:[+-]?inf(?:inity)?|#.*|\*+)$/i;

/** Between 0 and 1 for each line: how much it looks like a row of numbers when it is cut so. */
function likeness({ cells }: Row): number {
  const filled = cells.filter((cell) => cell !== '');
  const numbers = filled.filter(looksNumeric);
  if (numbers.length === 0) return 0;
  const unsplit = filled.some((cell) => UNSPLIT.test(cell) && !looksNumeric(cell));
  const spaced = numbers.some((cell) => cell.includes(' '));
  return (numbers.length / filled.length) * (unsplit ? 0.1 : cells.length === 1 || spaced ? 0.9 : 1);
}

const hasNumbers = ({ cells, commented }: Row): boolean => !commented && cells.some(looksNumeric);
/** A cell that stands where a number should, even if it is none. */
const isReading = (cell: string): boolean => looksNumeric(cell) || isMissing(cell) || NO_NUMBER.test(cell);

function sampleFrom(rows: readonly Row[], first: number): Row[] {
  const sample: Row[] = [];
  for (let i = first; i < rows.length && sample.length < SAMPLE_ROWS; i++)
    if (hasNumbers(rows[i])) sample.push(rows[i]);
  return sample;
}

/** The commonest number of cells, and of several the largest. */
function widthOf(sample: readonly Row[]): number {
  const widths = sample.map(({ cells }) => cells.length);
  const count = (width: number): number => widths.filter((other) => other === width).length;
  return widths.toSorted((a, b) => count(b) - count(a) || b - a)[0] ?? 0;
}

/** R writes row names, and pandas its index, with no label above them. They are text, in quotes, or a count. */
function startWithNames(sample: readonly Row[]): boolean {
  const origin = Number(sample[0].cells[0]);
  return (
    sample.every(({ text, cells }) => /^\s*"/.test(text) || !isReading(cells[0])) ||
    ((origin === 0 || origin === 1) && sample.every(({ cells }, i) => cells[0] === `${origin + i}`))
  );
}

/** The place of the first row below a header. A row of missing readings is a row too. */
function firstBelow(rows: readonly Row[], at: number): number {
  for (let i = at + 1, skipped = 0; i < rows.length && skipped <= MAX_SUBHEADINGS; i++) {
    const { cells, commented } = rows[i];
    if (commented) continue;
    if (hasNumbers(rows[i]) || (cells.every(isReading) && !cells.includes('-'))) return i;
    skipped++;
  }
  return -1;
}

function asHeader(
  line: Line,
  given: string[],
  sample: Row[],
  wanted: readonly string[],
): Omit<Header, 'first'> {
  const width = widthOf(sample);
  const labels = given.length === width - 1 && startWithNames(sample) ? ['', ...given] : given;
  const least = line.commented ? MATCH.anyCase : MATCH.word;
  const places = wanted
    .map((name) => labels.findIndex((label) => matchOf(label, name) >= least))
    .filter((place) => place >= 0);
  const above = places.filter((place) => sample.some(({ cells }) => looksNumeric(cells[place] ?? '')));
  const allNames = given.length > 1 && new Set(places).size === given.length;
  const rowsFit = sample.some(
    ({ cells }) =>
      cells.length === labels.length ||
      (allNames && cells.length > labels.length && !isReading(cells[labels.length])),
  );
  // Columns at the end may be empty. A title such as "u versus x" has a wanted name beyond its rows.
  const longer = labels.length > width && above.length > 1 && above.length === places.length;
  const fits = rowsFit || longer;
  const credible = (fits || allNames) && (above.length > 1 || !labels.some(looksNumeric));
  return { labels, line, fits, score: credible && above.length > 0 ? places.length : 0 };
}

function beats(header: Header, best: Header | undefined): boolean {
  if (!best || header.fits !== best.fits) return header.fits || !best;
  if (header.score !== best.score) return header.score > best.score;
  const nearer = header.first === best.first && header.line.number > best.line.number;
  return nearer && (best.line.commented || !header.line.commented);
}

/** The line with the most of the wanted names above numbers. What stands before it is a title. */
function namedHeader(rows: readonly Row[], delimiter: string, wanted: readonly string[]): Header | undefined {
  let best: Header | undefined;
  for (const [at, row] of rows.entries()) {
    const first = row.cells.every(looksNumeric) ? -1 : firstBelow(rows, at);
    const sample = first < 0 ? [] : sampleFrom(rows, first);
    if (sample.length === 0) continue;
    const own = row.commented || delimiter === ' ' ? [] : [row.cells];
    for (const labels of readingsOf(row.text, delimiter)) {
      const header = { ...asHeader(row, labels, sample, wanted), first };
      // A line that is cut like its rows, and begins with a wanted name, needs no further proof.
      const evident = own.some(
        (cells) => cells.length > 1 && `${cells}` === `${labels}` && !cells.some(looksNumeric),
      );
      const names = evident ? labels.filter((label) => wanted.includes(label)).length : 0;
      const judged = names > 1 ? { ...header, score: Math.max(names, header.score), fits: true } : header;
      if (judged.score > 0 && beats(judged, best)) best = judged;
    }
  }
  return best;
}

/** Without names to go by, the rows begin where lines first look like the last ones at hand. */
function firstAlike(rows: readonly Row[]): number {
  const last = rows.filter(hasNumbers).slice(-SAMPLE_ROWS);
  const width = widthOf(last);
  const places = Array.from({ length: width }, (_, i) => i).filter(
    (i) => 2 * last.filter(({ cells }) => looksNumeric(cells[i] ?? '')).length > last.length,
  );
  return rows.findIndex(({ text, cells, commented }) => {
    // Fortran programs often write their sizes first.
    const sizes = cells.length < width && cells.every((cell) => /^\d+$/.test(cell) && Number(cell) > 1);
    if (commented || (sizes && /\d\s*$/.test(text))) return false;
    return (
      2 * places.filter((i) => isReading(cells[i] ?? '')).length > places.length && cells.some(isReading)
    );
  });
}

/** A header with none of the wanted names, or none at all. */
function otherHeader(rows: readonly Row[], delimiter: string): { labels?: readonly string[]; first: number } {
  const first = firstAlike(rows);
  const sample = sampleFrom(rows, Math.max(0, first));
  if (first < 0 || sample.length === 0) return { first: -1 };
  const { cells } = rows[first];
  // pandas numbers the columns that have no names.
  if (
    sample.length > 1 &&
    cells[0] === '' &&
    sample[1].cells[0] !== '' &&
    cells.every((cell, i) => i === 0 || cell === `${i - 1}`)
  )
    return { labels: cells, first: first + 1 };
  const legend = legendOf(rows.slice(0, first).map(({ text }) => text));
  if (legend.length === widthOf(sample)) return { labels: legend, first };
  const candidates = rows.slice(Math.max(0, first - MAX_SUBHEADINGS), first).filter((row) => !row.commented);
  const headers = candidates.map((row) => asHeader(row, readingsOf(row.text, delimiter)[0], sample, []));
  // Of two lines that fit, the second gives units.
  return { labels: headers.find(({ fits, labels }) => fits && !labels.some(looksNumeric))?.labels, first };
}

function layoutOf(rows: readonly Row[], delimiter: string, labels: Layout['labels'], first: number): Layout {
  const data = rows.slice(first).filter(hasNumbers);
  const width = labels?.length ?? widthOf(data.slice(0, SAMPLE_ROWS));
  const anywhere = (holds: (cell: string) => boolean): boolean[] =>
    Array.from({ length: width }, (_, i) => data.some(({ cells }) => holds(cells[i] ?? '')));
  const [numeric, filled] = [anywhere(looksNumeric), anywhere((cell) => cell !== '')];
  return { delimiter, labels, numeric, filled, start: rows[first].number };
}

/** Nothing if the lines hold no numbers. */
export function findLayout(
  path: string,
  head: readonly Line[],
  wanted: readonly string[],
): Layout | undefined {
  const cuts = DELIMITERS.map((delimiter) => {
    const rows = head.map((line) => ({ ...line, cells: split(line.text, delimiter) }));
    return {
      delimiter,
      rows,
      score: rows.reduce((sum, row) => sum + (row.commented ? 0 : likeness(row)), 0),
    };
  })
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  let best: { header: Header; cut: (typeof cuts)[number] } | undefined;
  for (const cut of cuts) {
    const header = namedHeader(cut.rows, cut.delimiter, wanted);
    // Rows that are left whole fit any title that begins with a name.
    const plausible = cut.score > 0.5 * cuts[0].score || (header?.score ?? 0) > 1;
    if (
      header &&
      plausible &&
      (!best || header.score + Number(header.fits) > best.header.score + Number(best.header.fits))
    )
      best = { header, cut };
  }
  if (!best) {
    const { labels, first } = cuts.length > 0 ? otherHeader(cuts[0].rows, cuts[0].delimiter) : { first: -1 };
    return first < 0 ? undefined : layoutOf(cuts[0].rows, cuts[0].delimiter, labels, first);
  }
  const [{ labels, first, fits, line }, { rows, delimiter }] = [best.header, best.cut];
  if (fits) return layoutOf(rows, delimiter, labels, first);
  throw new InputError(
    `${path}:${line.number}: the header names ${counted(labels.length, 'column')} (${listed(labels)}), but the rows ` +
      `have ${widthOf(sampleFrom(rows, first))}. Give each column one name.`,
  );
}
