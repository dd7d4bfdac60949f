/** What the data formats share: the names and sizes of a run's arrays, and their way to disk. */

import { closeSync, fstatSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { endianness } from 'node:os';
import { show } from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';
import { AXIS_NAMES } from '../../src/core/state.js';
import { attempt } from '../files.js';
import type { RunInfo } from './sink.js';

export const DOUBLE_BYTES = Float64Array.BYTES_PER_ELEMENT;

export function nodeCount(info: RunInfo): number {
  return info.axes.reduce((count, axis) => count * axis.length, 1);
}

export function coordinateNames({ axes, axisNames = [] }: RunInfo): string[] {
  return axes.map((_, axis) => axisNames[axis] ?? AXIS_NAMES[axis]);
}

/** `t`, the axes and the fields. These share one namespace in a file, so no two may be equal. */
export function arrayNames(info: RunInfo): string[] {
  const names = ['t', ...coordinateNames(info), ...info.fields];
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) {
      throw new InputError(
        `the field ${show(name)} would have the name of a coordinate or of another field in the file. Rename it.`,
      );
    }
    seen.add(name);
  }
  return names;
}

/** The bytes of doubles. In the machine's own order they are a view, not a copy. */
export function doubleBytes(values: Float64Array, order: 'LE' | 'BE'): Buffer {
  const view = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  return order === endianness() ? view : Buffer.from(view).swap64();
}

/** Writes at a position, or else where the last write ended. One system call may take only a part. */
export function writeAll(file: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(
      file,
      bytes,
      done,
      bytes.length - done,
      position === undefined ? null : position + done,
    );
  }
}

/** If `append` fails, what it has added to the file is taken off again. */
export function allOrNothing(file: number, append: () => void): void {
  const { size } = fstatSync(file);
  try {
    append();
  } catch (error) {
    attempt(() => ftruncateSync(file, size));
    throw error;
  }
}

/** Opens a file, and writes its beginning. */
export function beginFile(path: string, bytes: Uint8Array): number {
  const file = openSync(path, 'w');
  try {
    allOrNothing(file, () => writeAll(file, bytes));
    return file;
  } catch (error) {
    closeSync(file);
    throw error;
  }
}
