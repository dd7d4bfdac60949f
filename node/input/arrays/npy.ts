/** Reads an array of real numbers, integers or booleans from NumPy's .npy format. */

import { InputError } from '../../../src/core/errors.js';
import { volume } from '../../../src/core/shape.js';
import { type Bytes, checkStretch, damaged } from '../bytes.js';
import {
  NUMBER_TYPES,
  type NumberType,
  QUADRUPLE,
  readNumbers,
  type StoredArray,
  transposed,
} from './dataset.js';

const MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 2 ** 16;
const MAX_DIMENSIONS = 64;

/**
 * A header does not say which long double its machine had. That of x86 sets the top bit of its significand in every
 * number but zero, where binary128 has one bit of many; the numbers that have only zeros there are told by their exponent.
 */
function longDouble(raw: Buffer, little: boolean): NumberType {
  const byte = (at: number, place: number): number => raw[at + (little ? place : 15 - place)];
  let extended = false;
  for (let at = 0; at < raw.length; at += 16) {
    const leading = byte(at, 7) >> 7 === 1;
    if (leading !== byte(at, 8) + (byte(at, 9) & 127) > 0) return QUADRUPLE;
    extended ||= leading;
  }
  const padded = !extended && raw.some((value, i) => value !== 0 && (little ? i % 16 > 13 : i % 16 < 2));
  return padded ? QUADRUPLE : (NUMBER_TYPES.get('f16') as NumberType);
}

export function openNpy(bytes: Bytes): StoredArray {
  const { name } = bytes;
  const opening = bytes.read(0, Math.min(12, bytes.size));
  if (opening.length < 12 || opening.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw new InputError(`${name} is not a .npy file. Save it with numpy.save.`);
  const [from, length] = opening[6] === 1 ? [10, opening.readUInt16LE(8)] : [12, opening.readUInt32LE(8)];
  const header = bytes.read(from, Math.min(length, MAX_HEADER_BYTES)).toString('latin1');
  const [, order, code = ''] = /'descr': *'([<>|=])(\w+)/.exec(header) ?? [];
  const extents = /'shape': *\(([\dL, ]*)\)/.exec(header)?.[1];
  const fortran = /'fortran_order': *(True|False)/.exec(header)?.[1];
  const shape = extents?.match(/\d+/g)?.map(Number) ?? [];
  if (extents === undefined || fortran === undefined || shape.length > MAX_DIMENSIONS) throw damaged(name);
  const declared = NUMBER_TYPES.get(code);
  if (!declared) {
    throw new InputError(
      code.startsWith('c')
        ? `${name} holds complex numbers. Save the real and the imaginary part as two arrays.`
        : `${name} does not hold an array of real numbers. Save one, as array.astype(float).`,
    );
  }
  const [start, count, little] = [from + length, volume(shape), order !== '>'];
  if (count === 0) throw new InputError(`${name} holds an empty array. Save one with values.`);
  checkStretch(bytes, start, count * declared.bytes);
  const type = code === 'f16' ? longDouble(bytes.read(start, 16 * count), little) : declared;
  return {
    shape,
    read(index) {
      const [first, size] = index === undefined ? [0, count] : [(index * count) / shape[0], count / shape[0]];
      if (fortran === 'False') return readNumbers(bytes, start + first * type.bytes, size, type, little);
      const stored = readNumbers(bytes, start, count, type, little);
      return transposed(stored, shape.toReversed(), [...shape.keys()].reverse()).subarray(
        first,
        first + size,
      );
    },
  };
}
