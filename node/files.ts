/** Checking and replacing files, and saying why that failed. */

import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { expected } from '../src/core/check.js';
import { InputError } from '../src/core/errors.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

/** Why a file operation failed, in words. */
export function reasonOf(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

/** Leaves an existing file as it is, and makes no new one. */
export function checkWritable(path: string): void {
  const existed = existsSync(path);
  try {
    closeSync(openSync(path, 'a'));
  } catch (cause) {
    throw new InputError(`cannot write ${path}: ${reasonOf(cause)}`, { cause });
  }
  if (!existed) rmSync(path);
}

/** A reader sees the old file or the new one, whole, however many processes on however many machines write it. */
export function replaceFile(
  path: string,
  data: string | Uint8Array,
  partial = `${path}.${randomUUID()}.partial`,
): void {
  try {
    writeFileSync(partial, data, { flush: true });
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

export function checkPath(value: unknown, name: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw expected(name, 'the path of a file', value);
}
