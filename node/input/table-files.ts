/** The `tables` of a problem file that name a file: `{ file, column, at, between }`, where `at` names the argument's column. */
import { resolve } from 'node:path';
import { checkRecord, expected, isRecord, listed, show } from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';
import { misplacedIn } from '../../src/problem/tables.js';
import { type Column, Table } from './table/table.js';

function labelsOf({ columns, hasHeader }: Table): string {
  return hasHeader
    ? `The columns are: ${listed(columns.map(({ label }) => `${label}`))}.`
    : `It has ${columns.length} and no header, so count from 1.`;
}

/** By its name, or by its place from 1. */
function chosen(table: Table, key: unknown, label: string): Column | undefined {
  if (key === undefined) return undefined;
  if (typeof key !== 'string' && typeof key !== 'number')
    throw expected(label, 'the name or the number of a column', key);
  const column = typeof key === 'string' ? table.find(key) : table.columns[key - 1];
  if (column) return column;
  throw new InputError(`${table.path} has no column ${show(key)} for ${label}. ${labelsOf(table)}`);
}

/** The argument is in the first column, and the values in the one with the table's name or in the only other one. */
function columnsOf(table: Table, name: string, { at, column }: Record<string, unknown>): Column[] {
  const label = `tables.${name}`;
  const given = chosen(table, column, `${label}.column`);
  const argument =
    chosen(table, at, `${label}.at`) ??
    (table.columns.length === 1 && table.rowNumbers ? table.rowNumbers : table.columns[0]);
  const others = table.columns.filter(({ index, numeric }) => numeric && index !== argument.index);
  const value = given ?? (others.length === 1 ? others[0] : table.find(name, others));
  if (value && value.index !== argument.index) return [argument, value];
  const what = value
    ? `the argument of ${name}. Choose one with at`
    : `the values of ${name}. Choose one with column`;
  throw new InputError(`${table.path} does not say which column holds ${what} = "...". ${labelsOf(table)}`);
}

function readTable(path: string, name: string, reference: Record<string, unknown>): object {
  const { at, column, between } = checkRecord(reference, `tables.${name}`, [
    'file',
    'column',
    'at',
    'between',
  ]);
  const table = new Table(
    path,
    [at, column ?? name].filter((key) => typeof key === 'string'),
  );
  const columns = columnsOf(table, name, reference);
  const [points, values] = table.read(columns);
  for (const [k, numbers] of [points, values].entries()) {
    const row = numbers.findIndex((number) => !Number.isFinite(number));
    if (row >= 0) throw table.missing(row, columns[k]);
  }
  const misplaced = misplacedIn(points);
  if (misplaced) throw table.refusal(misplaced[0], `${misplaced[1]}.`);
  return { at: Array.from(points), values: Array.from(values), between };
}

/** The spec with the numbers in place of each file, and the paths of those. */
export function withTableFiles(
  spec: Record<string, unknown>,
  folder: string,
): [spec: Record<string, unknown>, paths: string[]] {
  const paths: string[] = [];
  if (!isRecord(spec.tables)) return [spec, paths];
  const tables = Object.entries(spec.tables).map(([name, given]) => {
    const reference = typeof given === 'string' ? { file: given } : given;
    if (!isRecord(reference) || reference.file === undefined) return [name, given];
    if (typeof reference.file !== 'string') throw expected(`tables.${name}.file`, 'a path', reference.file);
    const path = resolve(folder, reference.file);
    paths.push(path);
    return [name, readTable(path, name, reference)];
  });
  return [{ ...spec, tables: Object.fromEntries(tables) }, paths];
}
