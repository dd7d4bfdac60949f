/** Reads an array of real numbers from NumPy's .npy format. */

import ndarray, { type NdArray } from 'ndarray';
import { InputError } from '../../src/core/errors.js';
import { volume } from '../../src/core/shape.js';
import { readBytes } from './text.js';

type Reader = (view: DataView, at: number, littleEndian: boolean) => number;

const READERS: Record<string, Reader | undefined> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

export function readNpy(path: string): NdArray {
  const bytes = readBytes(path);
  const refuse = (cause: string): InputError =>
    new InputError(`${path} ${cause}. Save it with numpy.save, as float64.`);
  if (bytes.length < 12 || bytes.toString('latin1', 0, 6) !== '\x93NUMPY') throw refuse('is not a .npy file');
  const start = bytes[6] === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8);
  const header = bytes.toString('latin1', 10, start);
  const [, order, type = ''] = /'descr':\s*'([<>|=])(\w\d+)'/.exec(header) ?? [];
  const extents = /'shape':\s*\(([\d,\s]*)\)/.exec(header)?.[1];
  const read = READERS[type];
  if (!read || extents === undefined) throw refuse('does not hold an array of real numbers');
  const shape = extents.match(/\d+/g)?.map(Number) ?? [];
  const [count, width] = [volume(shape), Number(type[1])];
  if (bytes.length < start + count * width) throw refuse('is truncated');
  const view = new DataView(bytes.buffer, bytes.byteOffset + start);
  const values = new Float64Array(count).map((_, i) => read(view, i * width, order !== '>'));
  if (!/'fortran_order':\s*True/.test(header)) return ndarray(values, shape);
  return ndarray(values, shape.toReversed()).transpose(...[...shape.keys()].reverse());
}
