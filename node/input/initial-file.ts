/** Initial data from a CSV or .npy file that a problem file names. */

import { resolve } from 'node:path';
import ndarray from 'ndarray';
import { checkRecord, isRecord, listed } from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';
import { AXIS_NAMES, type Interval } from '../../src/core/state.js';
import type { InitialValue } from '../../src/problem/initial.js';
import { interpolant } from './interpolant.js';
import { readNpy } from './npy.js';
import { columnOf, type Line, readColumns, readTable } from './table.js';
import { readText } from './text.js';

const DATA_FILE = /\.(csv|tsv|txt|dat|npy)$/i;

interface Setting {
  readonly folder: string;
  readonly domain: readonly Interval[];
  /** Whether the space has nodes of its own, to which bare values can belong. */
  readonly hasNodes: boolean;
  /** Gets the path of each file that is read. */
  readonly files: string[];
}

/** Rows of coordinates and a value, in any order, that fill a lattice over the domain. */
function fromRows(
  path: string,
  rows: readonly Line[],
  columns: readonly number[],
  domain: readonly Interval[],
): InitialValue {
  const coordinates = readColumns(path, rows, columns);
  const given = coordinates.pop() as Float64Array;
  const axes = coordinates.map((column) => [...new Set(column)].sort((a, b) => a - b));
  for (const [axis, points] of axes.entries()) {
    const [[low, high], last] = [domain[axis], points.length - 1];
    // The nodes of a grid stop up to a step short of its ends.
    if (
      last > 0 &&
      points[0] - low <= 1.01 * (points[1] - points[0]) &&
      high - points[last] <= 1.01 * (points[last] - points[last - 1])
    )
      continue;
    throw new InputError(
      `${path} has ${AXIS_NAMES[axis]} from ${points[0]} to ${points[last]}, which does not cover the domain [${low}, ${high}].`,
    );
  }
  const size = axes.reduce((product, points) => product * points.length, 1);
  if (size > rows.length) {
    throw new InputError(
      `${path} has ${rows.length} rows, but its coordinates make a lattice of ${size} points. Give a value at each.`,
    );
  }
  const places = axes.map((points) => new Map(points.map((point, i) => [point, i])));
  const values = new Float64Array(size).fill(Number.NaN);
  for (const [row, value] of given.entries()) {
    const at = places.reduce(
      (index, place, axis) => index * place.size + (place.get(coordinates[axis][row]) as number),
      0,
    );
    if (!Number.isNaN(values[at]) && values[at] !== value) {
      throw new InputError(
        `${path}:${rows[row].number}: this point has another value on an earlier line. Remove one of the two.`,
      );
    }
    values[at] = value;
  }
  if (values.includes(Number.NaN))
    throw new InputError(`${path} leaves out some points of its lattice. Give a value at each.`);
  return interpolant(axes, values);
}

function fromTable(
  path: string,
  column: string | undefined,
  field: string | undefined,
  { domain, hasNodes }: Setting,
): InitialValue {
  const axisNames = AXIS_NAMES.slice(0, domain.length);
  const wanted = column ?? field;
  const table = readTable(readText(path), [...axisNames, ...(wanted === undefined ? [] : [wanted])]);
  const { names } = table;
  let { rows } = table;
  if (rows.length === 0)
    throw new InputError(
      `${path} has no rows of numbers. It needs columns such as ${[...axisNames, wanted ?? 'u'].join(', ')}.`,
    );
  const width = names?.length ?? rows[0].cells.length;
  const ragged = rows.find(({ cells }) => cells.length > width);
  if (ragged) {
    throw new InputError(
      `${path}:${ragged.number}: this line has ${ragged.cells.length} values and not ${width}. With decimal commas, separate values by semicolons.`,
    );
  }
  const all = Array.from({ length: width }, (_, i) => i);
  const coordinates = names
    ? axisNames.map((name) => columnOf(names, name))
    : all.slice(0, width === domain.length + 1 ? -1 : 0);
  if (!names && coordinates.length === 0 && domain.length === 2) {
    const columns = readColumns(path, rows, all);
    return ndarray(Float64Array.from(columns.flatMap((values) => [...values])), [
      width,
      rows.length,
    ]).transpose(1, 0);
  }
  const named = names && wanted !== undefined ? columnOf(names, wanted) : -1;
  const time = names ? names.findIndex((name, i) => name === 't' && i !== named) : -1;
  const others = all.filter((i) => !coordinates.includes(i) && i !== time && names?.[i] !== '');
  if (named < 0 && (column !== undefined || others.length !== 1)) {
    throw new InputError(
      `${path} does not say which column holds ${wanted ?? 'the values'}. Name it in a header; the columns are: ${listed(names ?? ['unnamed'])}.`,
    );
  }
  const valueColumn = named < 0 ? others[0] : named;
  // The output of an earlier run holds many times, of which the last is meant.
  if (time >= 0)
    rows = rows.filter(({ cells }) => cells[time] === table.rows[table.rows.length - 1].cells[time]);
  if (coordinates.length > 0 && !coordinates.includes(-1))
    return fromRows(path, rows, [...coordinates, valueColumn], domain);
  if (hasNodes && domain.length === 1) return readColumns(path, rows, [valueColumn])[0];
  throw new InputError(`${path} does not say where its values lie. Add the columns ${listed(axisNames)}.`);
}

function loadOne(value: unknown, field: string | undefined, setting: Setting): unknown {
  const reference = typeof value === 'string' && DATA_FILE.test(value) ? { file: value } : value;
  if (!isRecord(reference) || typeof reference.file !== 'string') return value;
  const { column } = checkRecord(reference, 'the file of initial data', ['file', 'column']);
  const path = resolve(setting.folder, reference.file);
  setting.files.push(path);
  return /\.npy$/i.test(path)
    ? readNpy(path)
    : fromTable(path, column === undefined ? undefined : String(column), field, setting);
}

/** Replaces each name of a file, bare or as `{ file, column }`, by its data. `field` names a problem's only field. */
export function loadInitial(initial: unknown, field: string | undefined, setting: Setting): unknown {
  if (!isRecord(initial) || DATA_FILE.test(String(initial.file))) return loadOne(initial, field, setting);
  return Object.fromEntries(
    Object.entries(initial).map(([name, value]) => [name, loadOne(value, name, setting)]),
  );
}
