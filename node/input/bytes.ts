/** Reads parts of a file that may be larger than memory. */

import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { InputError } from '../../src/core/errors.js';
import { reasonOf } from '../files.js';

const CHUNK_BYTES = 2 ** 16;

export interface Bytes {
  /** What messages call them. */
  readonly name: string;
  readonly size: number;
  /** Throws `InputError` for a stretch that is not all there. */
  read(start: number, length: number): Buffer;
}

/** Turns a failure of the system into one that names the file. */
function reading<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    throw new InputError(`cannot read ${path}: ${reasonOf(cause)}`, { cause });
  }
}

export function readBytes(path: string): Buffer {
  return reading(path, () => readFileSync(path));
}

export function damaged(name: string): InputError {
  return new InputError(`${name} is truncated or damaged. Write or copy it again.`);
}

export function checkStretch({ name, size }: Omit<Bytes, 'read'>, start: number, length: number): void {
  if (!(start >= 0 && length >= 0 && start + length <= size)) throw damaged(name);
}

/** So many bytes, which `read` gives once a stretch is known to lie among them. */
export function bounded(name: string, size: number, read: Bytes['read']): Bytes {
  return {
    name,
    size,
    read(start, length) {
      checkStretch({ name, size }, start, length);
      return read(start, length);
    },
  };
}

export function inMemory(name: string, buffer: Buffer): Bytes {
  return bounded(name, buffer.length, (start, length) => buffer.subarray(start, start + length));
}

/** The file is open only during each read, so there is nothing to close. A pipe gives its bytes only once, so they are kept. */
export function fileBytes(path: string): Bytes {
  const status = reading(path, () => statSync(path));
  if (!status.isFile()) return inMemory(path, readBytes(path));
  const using = <Result>(work: (file: number) => Result): Result =>
    reading(path, () => {
      const file = openSync(path, 'r');
      try {
        return work(file);
      } finally {
        closeSync(file);
      }
    });
  return bounded(path, status.size, (start, length) =>
    using((file) => {
      const bytes = Buffer.allocUnsafe(length);
      for (let done = 0; done < length; ) {
        const count = readSync(file, bytes, done, Math.min(length - done, 2 ** 30), start + done);
        if (count === 0) throw new Error('it became shorter while it was read');
        done += count;
      }
      return bytes;
    }),
  );
}

export function* chunksOf(bytes: Bytes): Generator<Buffer> {
  for (let start = 0; start < bytes.size; start += CHUNK_BYTES)
    yield bytes.read(start, Math.min(CHUNK_BYTES, bytes.size - start));
}
