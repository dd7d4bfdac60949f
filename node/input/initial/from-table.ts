/** Initial data from a table: which columns hold the coordinates, the time and the field. */

import ndarray, { type NdArray } from 'ndarray';
import { listed, show } from '../../../src/core/check.js';
import { InputError } from '../../../src/core/errors.js';
import { AXIS_NAMES } from '../../../src/core/state.js';
import { MATCH, matchOf } from '../table/labels.js';
import { type Column, Table } from '../table/table.js';
import { gapsOf, reachesEnds } from './coverage.js';
import { isIncreasing, latticeOf, repeatsPoints } from './lattice.js';
import { type Found, type Request, standIn, TIME_NAMES } from './request.js';

interface Roles {
  readonly coordinates: readonly Column[];
  readonly value: Column;
  readonly time?: Column;
}

/** What R, MATLAB and pandas call columns that have no names. */
const PLACEHOLDER = /^(?:V|X|Var|Column ?)?\d+$/;
const COUNTER = /^(?:[ijn#]|nr\.?|no\.?|id|idx|index|node|row)$/i;

const nameOf = ({ label, index }: Column): string =>
  label === undefined ? `column ${index + 1}` : show(label);
const counts = (numbers: ArrayLike<number>): boolean =>
  Array.from(numbers).every((number, i) => number === i);

function readWhole(table: Table, columns: readonly Column[]): Float64Array[] {
  const numbers = table.read(columns);
  for (const [k, values] of numbers.entries())
    if (values.includes(Number.NaN)) throw table.missing(values.findIndex(Number.isNaN), columns[k]);
  return numbers;
}

/** Whether numbers run in order from one end of the only axis to the other. */
function spansAxis(numbers: Float64Array, { domain }: Request): boolean {
  const points = numbers[0] > numbers[1] ? numbers.toReversed() : numbers;
  const gaps = gapsOf(points, domain[0]);
  return isIncreasing(points) && reachesEnds(gaps) && gaps.every((gap) => gap >= -0.5);
}

/** The rows of the last snapshot. A run may go backward, so that is the last in order, if the times have one. */
function lastRows(times: Float64Array): Uint32Array {
  const falling = times.every((t, i) => i === 0 || t <= times[i - 1]);
  const last = falling ? times[times.length - 1] : times.reduce((a, b) => Math.max(a, b));
  const rows = new Uint32Array(times.reduce((count, t) => count + Number(t === last), 0));
  for (let row = 0, k = 0; k < rows.length; row++) if (times[row] === last) rows[k++] = row;
  return rows;
}

function readRoles(table: Table, { coordinates, value, time }: Roles, { path, domain }: Request): Found {
  const columns = [...coordinates, value];
  let numbers = table.read(time ? [...columns, time] : columns);
  let rows: Uint32Array | undefined;
  if (time) {
    const times = numbers.pop() as Float64Array;
    // A probe that is moved from point to point gives each its own time.
    const moving = time.label !== 't' || isIncreasing(times);
    if (!moving || repeatsPoints(numbers.slice(0, -1))) {
      if (times.includes(Number.NaN)) throw table.missing(times.findIndex(Number.isNaN), time);
      const last = lastRows(times);
      if (last.length > 1 || domain.length === 0 || time.label === 't') rows = last;
    }
  } else if (domain.length === 0 && numbers[0].length > 1)
    throw new InputError(
      `${path} has several rows, and an ODE starts from one. Add a column t, to take the last.`,
    );
  const kept = rows;
  if (kept) numbers = numbers.map((all) => new Float64Array(kept.length).map((_, k) => all[kept[k]]));
  for (const [k, values] of numbers.entries()) {
    const at = values.findIndex(Number.isNaN);
    if (at >= 0) throw table.missing(kept?.[at] ?? at, columns[k]);
  }
  const given = numbers.pop() as Float64Array;
  if (coordinates.length < domain.length) return ndarray(given);
  return latticeOf(path, numbers, given, (row) =>
    table.refusal(
      kept?.[row] ?? row,
      'this point has another value on an earlier line. Remove one of the two, or tell them apart by a column t.',
    ),
  );
}

/** The values at the nodes of a plane, with a row for each x; or along a line, in one row or below a row of x. */
function fromMatrix(table: Table, request: Request): Found | undefined {
  const { path, domain, warn } = request;
  const columns = readWhole(table, table.columns);
  const [width, height] = [columns.length, columns[0].length];
  const values = new Float64Array(width * height).map((_, i) => columns[i % width][Math.floor(i / width)]);
  const top = values.subarray(0, width);
  if (domain.length === 2) {
    if (!table.hasHeader && width > 3 && counts(top))
      warn(`${path} begins with the row 0, 1, 2, …, which is read as values. If it is a header, remove it.`);
    return ndarray(values, [height, width]) as NdArray<Float64Array>;
  }
  if (height === 1 && request.hasNodes) return ndarray(values);
  if (height === 2 && spansAxis(top, request))
    return latticeOf(path, [top], values.subarray(width), () => table.refusal(0, 'a point comes twice.'));
  return undefined;
}

function noValues(table: Table, { path, field, column }: Request): InputError {
  const remedy = table.hasHeader
    ? `Choose one with column = "..."; the columns are: ${listed(table.columns.map(({ label }) => `${label}`))}.`
    : `It has ${table.columns.length} and no header. Add one, or count from 1 as in { file = "...", column = 2 }.`;
  return new InputError(`${path} does not say which column holds ${column ?? field}. ${remedy}`);
}

function noCoordinates({ path, axes }: Request, missing = axes): InputError {
  const key = AXIS_NAMES[axes.indexOf(missing[0])];
  return new InputError(
    `${path} does not say where its values lie. Add the columns ${listed(missing)}, or name yours as in ` +
      `{ file = "...", ${key} = "depth" }.`,
  );
}

/** Without any name that is known, the coordinates come first, and then the value. */
function byPlace(table: Table, chosen: Column | undefined, request: Request): Found {
  const { path, domain, axes, hasNodes, warn } = request;
  const columns = table.columns.filter(({ numeric }) => numeric);
  const bare = table.columns.every(({ label }) => label === undefined || PLACEHOLDER.test(label));
  if (columns.length === 1 && domain.length === 1) {
    if (hasNodes) return readRoles(table, { coordinates: [], value: columns[0] }, request);
    throw noCoordinates(request);
  }
  if (!chosen && columns.length !== domain.length + 1) {
    const matrix = (bare || domain.length === 2) && domain.length < 3 && fromMatrix(table, request);
    if (matrix) return matrix;
    throw noValues(table, request);
  }
  const value = chosen ?? columns[domain.length];
  const coordinates = columns.filter((column) => column !== value).slice(0, domain.length);
  if (coordinates.length < domain.length) throw noCoordinates(request);
  if (domain.length === 1 && !chosen) {
    const [first, second] = table.read(columns).map((numbers) => spansAxis(numbers, request));
    if (second && !first) {
      if (!bare) return readRoles(table, { coordinates: [value], value: columns[0] }, request);
      warn(
        `${path} has no header, so its first column is taken for ${axes[0]}, though the second looks like it. Add a header.`,
      );
    }
  }
  return readRoles(table, { coordinates, value }, request);
}

/** On a line, the column that runs along the domain under another name than x. Else the values belong to the nodes. */
function otherAxis(table: Table, rest: readonly Column[], value: Column, request: Request): Column[] {
  const { path, fields, axes, hasNodes, warn } = request;
  const strangers = rest.filter(
    (column) => !COUNTER.test(`${column.label}`) && !fields.some((name) => table.find(name, [column])),
  );
  const spans = table.read([value, ...strangers]).map((numbers) => spansAxis(numbers, request));
  const spanning = strangers.filter((_, k) => spans[k + 1]);
  // A title such as "u profile" looks like a header, above the columns x and u.
  if (spanning.length === 1 && !(spans[0] && value.index < spanning[0].index)) return spanning;
  if (!hasNodes) throw noCoordinates(request);
  if (strangers.length > 0) {
    warn(
      `${path} has no column ${axes[0]}, so ${nameOf(value)} is taken as the values at the nodes. If ` +
        `${nameOf(strangers[0])} holds the places, give x = ${nameOf(strangers[0])} beside the file.`,
    );
  }
  return [];
}

/** The column of the time. One called t may also be the field T, unless it stands before the coordinates. */
function timeOf(
  table: Table,
  rest: readonly Column[],
  coordinates: readonly Column[],
  wanted: string,
): Column | undefined {
  const numeric = rest.filter((column) => column.numeric);
  const time = TIME_NAMES.map((name) =>
    numeric.find(({ label = '' }) => matchOf(label, name) >= (name === 't' ? MATCH.withUnit : MATCH.anyCase)),
  ).find((column) => column !== undefined);
  if (!time || table.find(wanted, rest)?.index !== time.index) return time;
  const leads = numeric.length > 1 && coordinates.every(({ index }) => index > time.index);
  return leads && matchOf(`${time.label}`, wanted) < MATCH.withUnit ? time : undefined;
}

export function fromTable(request: Request): Found {
  const { path, field, column, axes, fields } = request;
  const wanted = `${column ?? field}`;
  const table = new Table(path, [...axes, wanted]);
  const named = axes.map((name) => table.find(name));
  const found = named.filter((axis) => axis !== undefined);
  const taken = found.flatMap((axis) => [axis, ...(axis.twins ?? [])]).map(({ index }) => index);
  const beside = table.columns.filter(({ index }) => !taken.includes(index));
  const time = timeOf(table, beside, found, wanted);
  const others = beside.filter((other) => other !== time);
  const counted = typeof column === 'number' && (!table.find(wanted) || found.length === 0);
  let value = counted ? table.columns[column - 1] : table.find(wanted, others);
  if (!value && column !== undefined) throw noValues(table, request);
  if (found.length === 0 && axes.length > 0 && (!value || counted) && !time)
    return byPlace(table, value, request);
  const numeric = others.filter((other) => other.numeric && other.index !== value?.index);
  if (!value) {
    const readings = numeric.length > 1 ? numeric.filter(({ label }) => !COUNTER.test(`${label}`)) : numeric;
    if (readings.length !== 1) throw noValues(table, request);
    [value] = readings;
    standIn(request, fields.find((name) => table.find(name, readings)) ?? field);
  }
  if (found.length === axes.length) return readRoles(table, { coordinates: found, value, time }, request);
  if (axes.length > 1)
    throw noCoordinates(
      request,
      axes.filter((_, axis) => !named[axis]),
    );
  const rest = numeric.filter((other) => other !== value);
  return readRoles(table, { coordinates: otherAxis(table, rest, value, request), value, time }, request);
}

/** The names among `known` that a table has columns for, in its order. */
export function namesInTable(path: string, axes: readonly string[], known: readonly string[]): string[] {
  const { columns } = new Table(path, [...axes, ...known]);
  return columns.flatMap(({ label = '' }) => known.filter((name) => matchOf(label, name) >= MATCH.withUnit));
}
