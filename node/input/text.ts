/** Reads files as people save them: with a byte-order mark, in UTF-16 or Windows-1252, with any line ending. */

import { readFileSync } from 'node:fs';
import { InputError } from '../../src/core/errors.js';
import { reasonOf } from '../files.js';

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new InputError(`cannot read ${path}: ${reasonOf(cause)}`, { cause });
  }
}

/** Without a mark, UTF-16 shows by the zero bytes of its ASCII characters. */
function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const zero = bytes.indexOf(0);
  if (zero >= 0 && zero < 64) return zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
  return 'utf-8';
}

export function readText(path: string): string {
  const bytes = readBytes(path);
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    // Streaming, since some versions of Node otherwise decode this code page as Latin-1.
    text = new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
  if (text.includes('\0')) throw new InputError(`${path} is not a text file. Save it as UTF-8.`);
  return text.replace(/\r\n?/g, '\n');
}
