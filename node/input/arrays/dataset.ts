/** What the binary formats share: arrays of numbers that are decoded only when they are needed. */

import { rowMajor } from '../../../src/core/shape.js';
import type { Bytes } from '../bytes.js';

export interface StoredArray {
  readonly shape: readonly number[];
  /** The name of each dimension, where the format has them. */
  readonly dimensions?: readonly string[];
  /** In row-major order, with NaN for a missing value: all numbers, or those at one index of the first dimension. */
  read(index?: number): Float64Array;
}

/** Named arrays. One that holds no real numbers is refused only if it is opened. */
export type Dataset = ReadonlyMap<string, () => StoredArray>;

export interface NumberType {
  readonly bytes: number;
  decode(view: DataView, at: number, littleEndian: boolean): number;
}

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
function half(view: DataView, at: number, little: boolean): number {
  const bits = view.getUint16(at, little);
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction === 0 ? sign * Infinity : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

/** A significand in [0, 2) and the 16 bits that hold the sign and the exponent of a long double. */
function scaled(significand: number, top: number): number {
  const exponent = (top & 0x7fff) - 16383;
  // In two factors, since one would underflow before the product does.
  return (top >> 15 ? -1 : 1) * significand * 2 ** (exponent >> 1) * 2 ** (exponent - (exponent >> 1));
}

/** The 80 bits of x86, padded to 12 or 16 bytes. */
function extended(bytes: number): NumberType {
  return {
    bytes,
    decode: (view, at, little) =>
      scaled(
        Number(view.getBigUint64(at + (little ? 0 : bytes - 8), little)) / 2 ** 63,
        view.getUint16(at + (little ? 8 : bytes - 10), little),
      ),
  };
}

/** IEEE 754 binary128, which is the long double of Linux on ARM. */
export const QUADRUPLE: NumberType = {
  bytes: 16,
  decode(view, at, little) {
    const [high, low] = (little ? [8, 0] : [0, 8]).map((offset) => view.getBigUint64(at + offset, little));
    const fraction = Number(((BigInt.asUintN(48, high) | (1n << 48n)) << 64n) | low);
    return scaled(fraction / 2 ** 112, Number(high >> 48n));
  },
};

/** By NumPy's codes: a letter for the kind, and the bytes. */
export const NUMBER_TYPES = new Map<string, NumberType>([
  ['b1', { bytes: 1, decode: (view, at) => Number(view.getUint8(at) !== 0) }],
  ['i1', { bytes: 1, decode: (view, at) => view.getInt8(at) }],
  ['u1', { bytes: 1, decode: (view, at) => view.getUint8(at) }],
  ['i2', { bytes: 2, decode: (view, at, little) => view.getInt16(at, little) }],
  ['u2', { bytes: 2, decode: (view, at, little) => view.getUint16(at, little) }],
  ['i4', { bytes: 4, decode: (view, at, little) => view.getInt32(at, little) }],
  ['u4', { bytes: 4, decode: (view, at, little) => view.getUint32(at, little) }],
  ['i8', { bytes: 8, decode: (view, at, little) => Number(view.getBigInt64(at, little)) }],
  ['u8', { bytes: 8, decode: (view, at, little) => Number(view.getBigUint64(at, little)) }],
  ['f2', { bytes: 2, decode: half }],
  ['f4', { bytes: 4, decode: (view, at, little) => view.getFloat32(at, little) }],
  ['f8', { bytes: 8, decode: (view, at, little) => view.getFloat64(at, little) }],
  ['f12', extended(12)],
  ['f16', extended(16)],
]);

export function readNumbers(
  bytes: Bytes,
  start: number,
  count: number,
  type: NumberType,
  littleEndian: boolean,
): Float64Array {
  const raw = bytes.read(start, count * type.bytes);
  const view = new DataView(raw.buffer, raw.byteOffset, raw.length);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = type.decode(view, i * type.bytes, littleEndian);
  return values;
}

/** Row-major values of a shape, with the dimensions put in another order. */
export function transposed(
  values: Float64Array,
  shape: readonly number[],
  order: readonly number[],
): Float64Array {
  if (order.every((from, to) => from === to)) return values;
  const strides = order.map((from) => rowMajor(shape)[from]);
  return values.map((_, flat) => {
    let at = 0;
    for (let axis = order.length - 1, rest = flat; axis >= 0; axis--) {
      at += (rest % shape[order[axis]]) * strides[axis];
      rest = Math.floor(rest / shape[order[axis]]);
    }
    return values[at];
  });
}
