/** Reads NetCDF-3, in its classic and its 64-bit-offset form. Only the records that are asked for leave the disk. */

import { InputError } from '../../../src/core/errors.js';
import { volume } from '../../../src/core/shape.js';
import { type Bytes, checkStretch, damaged } from '../bytes.js';
import { type Dataset, NUMBER_TYPES, type NumberType, readNumbers, type StoredArray } from './dataset.js';

/** By NetCDF's codes, from 1: byte, char, short, int, float, double. */
const TYPES = ['i1', 'u1', 'i2', 'i4', 'f4', 'f8'].map((code) => NUMBER_TYPES.get(code) as NumberType);
const CHARACTER = TYPES[1];
/** What the NetCDF library leaves where nothing was written, for each type but the bytes. */
const DEFAULT_FILLS = [Number.NaN, Number.NaN, -32767, -2147483647, 15 * 2 ** 119, 15 * 2 ** 119];
/** In place of the number of records, this says that the size of the file tells it. */
const STREAMING = 2 ** 32 - 1;

interface Dimension {
  readonly name: string;
  /** Zero for the one that grows. */
  readonly length: number;
}

interface Variable {
  readonly name: string;
  readonly dimensions: readonly Dimension[];
  readonly attributes: ReadonlyMap<string, Float64Array>;
  readonly type: NumberType;
  readonly start: number;
}

const padded = (length: number): number => 4 * Math.ceil(length / 4);
const hasRecords = ({ dimensions }: Variable): boolean => dimensions[0]?.length === 0;
/** The numbers in one record, or in the whole variable if it has no records. */
const countOf = ({ dimensions }: Variable): number => volume(dimensions.map(({ length }) => length || 1));

/** Walks through a header. */
class Cursor {
  private at = 4;

  constructor(private readonly bytes: Bytes) {}

  integer(): number {
    return this.bytes.read(this.skip(4), 4).readUInt32BE();
  }

  name(): string {
    const length = this.integer();
    return this.bytes.read(this.skip(length), length).toString('utf8');
  }

  oneOf<Item>(items: readonly Item[], first: number): Item {
    const item = items[this.integer() - first];
    if (item === undefined) throw damaged(this.bytes.name);
    return item;
  }

  repeated<Item>(item: () => Item): Item[] {
    const length = this.integer();
    checkStretch(this.bytes, this.at, 4 * length);
    return Array.from({ length }, item);
  }

  /** Lists come in a fixed order, so the tag before each tells nothing. */
  list<Item>(item: () => Item): Item[] {
    this.skip(4);
    return this.repeated(item);
  }

  attributes(): Map<string, Float64Array> {
    const entries = this.list((): [string, Float64Array] => {
      const [name, type, count] = [this.name(), this.oneOf(TYPES, 1), this.integer()];
      const start = this.skip(count * type.bytes);
      return [name, readNumbers(this.bytes, start, type === CHARACTER ? 0 : count, type, false)];
    });
    return new Map(entries);
  }

  /** Returns where it stood. */
  private skip(length: number): number {
    this.at += padded(length);
    return this.at - padded(length);
  }
}

function readHeader(bytes: Bytes): { records: number; variables: Variable[] } {
  const magic = bytes.read(0, Math.min(4, bytes.size)).toString('latin1');
  if (magic !== 'CDF\x01' && magic !== 'CDF\x02') {
    throw new InputError(
      magic === '\x89HDF' || magic === 'CDF\x05'
        ? `${bytes.name} is in a later format than NetCDF-3. Convert it with "nccopy -k nc6", or save it with format="NETCDF3_64BIT".`
        : `${bytes.name} is not a NetCDF file. Give it the extension of its format.`,
    );
  }
  const cursor = new Cursor(bytes);
  const records = cursor.integer();
  const known = cursor.list(() => ({ name: cursor.name(), length: cursor.integer() }));
  cursor.attributes();
  const variables = cursor.list((): Variable => {
    const name = cursor.name();
    const dimensions = cursor.repeated(() => cursor.oneOf(known, 0));
    const [attributes, type] = [cursor.attributes(), cursor.oneOf(TYPES, 1)];
    // The size that the header states overflows for a large variable, and the dimensions give it too.
    cursor.integer();
    const start = (magic === 'CDF\x02' ? cursor.integer() * 2 ** 32 : 0) + cursor.integer();
    if (dimensions.slice(1).some(({ length }) => length === 0)) throw damaged(bytes.name);
    return { name, dimensions, attributes, type, start };
  });
  return { records, variables };
}

/** Applies the conventions for missing and for packed values. */
function unpacked(values: Float64Array, { attributes, type }: Variable): Float64Array {
  const fills = [
    ...(attributes.get('_FillValue') ?? [DEFAULT_FILLS[TYPES.indexOf(type)]]),
    ...(attributes.get('missing_value') ?? []),
  ];
  const [scale, offset] = [attributes.get('scale_factor')?.[0] ?? 1, attributes.get('add_offset')?.[0] ?? -0];
  return values.map((value) => (fills.includes(value) ? Number.NaN : value * scale + offset));
}

function openVariable(bytes: Bytes, variable: Variable, records: number, recordBytes: number): StoredArray {
  const { name, dimensions, type, start } = variable;
  if (type === CHARACTER)
    throw new InputError(`${name} in ${bytes.name} holds text. Name an array of numbers.`);
  const shape = dimensions.map(({ length }) => length || records);
  if (shape.includes(0))
    throw new InputError(
      `${bytes.name} holds no snapshot, since its run ended before the first. Run it again.`,
    );
  const [slices = 1, ...rest] = shape;
  const size = volume(rest);
  const stride = hasRecords(variable) ? recordBytes : size * type.bytes;
  checkStretch(bytes, start, (slices - 1) * stride + size * type.bytes);
  const stored = (index: number, count = size): Float64Array =>
    unpacked(readNumbers(bytes, start + index * stride, count, type, false), variable);
  return {
    shape,
    dimensions: dimensions.map((dimension) => dimension.name),
    read(index) {
      if (index !== undefined) return stored(index);
      if (!hasRecords(variable)) return stored(0, slices * size);
      const values = new Float64Array(slices * size);
      for (let record = 0; record < slices; record++) values.set(stored(record), record * size);
      return values;
    },
  };
}

export function openNetcdf(bytes: Bytes): Dataset {
  const { records, variables } = readHeader(bytes);
  const growing = variables.filter(hasRecords);
  const sizes = growing.map((variable) => countOf(variable) * variable.type.bytes);
  // The records of a single variable are not padded.
  const recordBytes = sizes.length === 1 ? sizes[0] : sizes.reduce((sum, size) => sum + padded(size), 0);
  const count =
    records === STREAMING ? Math.max(0, Math.floor((bytes.size - growing[0]?.start) / recordBytes)) : records;
  return new Map(
    variables.map((variable) => [variable.name, () => openVariable(bytes, variable, count, recordBytes)]),
  );
}
