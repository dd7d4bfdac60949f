/** Reads numbers from CSV: with commas, semicolons, tabs or spaces, decimal commas, titles and blank rows. */
import Papa from 'papaparse';
import { show } from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';

export interface Line {
  readonly number: number;
  readonly cells: readonly string[];
}

interface Table {
  /** The names of the columns, if there is a header. */
  readonly names: readonly string[] | undefined;
  readonly rows: readonly Line[];
}

const DELIMITERS = ['\t', ';', ',', '|', ' '];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;
const LOOKS_NUMERIC = /^[+\-−]?[.,]?\d[\d.,]*([eE][+\-−]?\d+)?$/;
const SPREADSHEET_ERROR = /^#(N\/A|NV|[A-Z/0]+[!?])$/;

function split(text: string, delimiter: string): Line[] {
  return text.split('\n').flatMap((line, i) => {
    const spaced = delimiter === ' ' ? line.trim().replace(/\s+/g, ' ') : line;
    const cells = (Papa.parse<string[]>(spaced, { delimiter }).data[0] ?? []).map((cell) =>
      cell.trim().replace(/^"(.*)"$/, '$1'),
    );
    while (cells.at(-1) === '') cells.pop();
    return cells.length > 0 ? [{ number: i + 1, cells }] : [];
  });
}

/** Without a comment sign or a unit in brackets. */
function nameOf(cell: string): string {
  return cell.replace(/^#\s*|\s*[([].*$/g, '');
}

/** The column of a name. Case matters only where two names differ in nothing else. */
export function columnOf(names: readonly string[], name: string): number {
  return names.includes(name)
    ? names.indexOf(name)
    : names.findIndex((other) => other.toLowerCase() === name.toLowerCase());
}

/** The header is the first line with one of the `wanted` names that has numbers below it. What is above is a title. */
export function readTable(text: string, wanted: readonly string[]): Table {
  const isNumeric = ({ cells }: Line): boolean => cells.some((cell) => LOOKS_NUMERIC.test(cell));
  const isData = ({ cells }: Line): boolean => !cells[0].startsWith('#') || SPREADSHEET_ERROR.test(cells[0]);
  const splits = DELIMITERS.map((delimiter) => split(text, delimiter));
  for (const lines of splits) {
    const at = lines.findIndex(({ cells }, i) => {
      const next = lines.slice(i + 1, i + 4).find(isNumeric);
      return (
        next && wanted.some((name) => LOOKS_NUMERIC.test(next.cells[columnOf(cells.map(nameOf), name)] ?? ''))
      );
    });
    if (at < 0) continue;
    // The line under the header may give units.
    const first = isNumeric(lines[at + 1]) ? at + 1 : at + 2;
    return { names: lines[at].cells.map(nameOf), rows: lines.slice(first).filter(isData) };
  }
  const allNumeric = ({ cells }: Line): boolean => cells.every((cell) => LOOKS_NUMERIC.test(cell));
  const lines =
    splits.find((candidate) => candidate.some((line) => line.cells.length > 1 && allNumeric(line))) ??
    splits[0];
  const first = lines.findIndex(allNumeric);
  return { names: undefined, rows: first < 0 ? [] : lines.slice(first).filter(isData) };
}

/** The numbers of some columns. One file has one decimal mark, and where that cannot be told, this says why. */
export function readColumns(path: string, rows: readonly Line[], columns: readonly number[]): Float64Array[] {
  const cells = rows.flatMap(({ number, cells }) =>
    columns.map((column) => ({ number, text: (cells[column] ?? '').replaceAll('−', '-') })),
  );
  const withComma = cells.filter(({ text }) => text.includes(','));
  const withPoint = cells.find(({ text }) => text.includes('.'));
  if (
    withComma.length > 0 &&
    (withPoint || withComma.every(({ text }) => /^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)))
  ) {
    const [{ number, text }] = withComma;
    const other = withPoint ? `, and line ${withPoint.number} has a point in ${show(withPoint.text)}` : '';
    throw new InputError(
      `${path}:${number}: ${show(text)} is ambiguous: its comma may mark decimals or thousands${other}. Save the file with one ` +
        'decimal mark and no thousands separators.',
    );
  }
  const numbers = cells.map(({ number, text }) => {
    const plain = text.replace(',', '.');
    if (NUMBER.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
    throw new InputError(
      `${path}:${number}: ${text === '' ? 'a value is missing' : `${show(text)} is not a number`}. Mend or remove that line.`,
    );
  });
  return columns.map((_, k) => Float64Array.from(rows, (_, i) => numbers[i * columns.length + k]));
}
