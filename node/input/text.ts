/** Reads files as people save them: with a byte-order mark, in UTF-16 or Windows-1252, with any line ending. */

import { InputError } from '../../src/core/errors.js';
import { type Bytes, chunksOf, readBytes } from './bytes.js';

/** Room for a row of a million numbers, and well short of the longest string. */
const MAX_LINE_CHARACTERS = 2 ** 26;

/** Without a mark, UTF-16 shows by the zero bytes of its ASCII characters. */
function encodingOf(start: Buffer): string {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  const zero = start.indexOf(0);
  if (zero >= 0 && zero < 64) return zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
  return 'utf-8';
}

function decoderFor(start: Buffer): TextDecoder {
  const encoding = encodingOf(start);
  try {
    new TextDecoder(encoding, { fatal: true }).decode(start, { stream: true });
    return new TextDecoder(encoding);
  } catch {
    return new TextDecoder('windows-1252');
  }
}

/** Always as a stream, since some versions of Node otherwise decode Windows-1252 as Latin-1. */
function decode(path: string, decoder: TextDecoder, bytes: Buffer): string {
  const text = decoder.decode(bytes, { stream: true });
  if (text.includes('\0')) throw new InputError(`${path} is not a text file. Save it as text in UTF-8.`);
  return text;
}

export function readText(path: string): string {
  const bytes = readBytes(path);
  const decoder = decoderFor(bytes);
  return (decode(path, decoder, bytes) + decoder.decode()).replace(/\r\n?/g, '\n');
}

/** One line at a time, without its ending. The start of the file tells the encoding. */
export function* readLines(bytes: Bytes): Generator<string> {
  let decoder: TextDecoder | undefined;
  let unfinished = '';
  let afterReturn = false;
  for (const chunk of chunksOf(bytes)) {
    decoder ??= decoderFor(chunk);
    const text = decode(bytes.name, decoder, chunk);
    const lines = text.slice(afterReturn && text[0] === '\n' ? 1 : 0).split(/\r\n?|\n/);
    afterReturn = text.endsWith('\r');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    if (unfinished.length > MAX_LINE_CHARACTERS)
      throw new InputError(`${bytes.name} has a line of over 64 MB. Put each row on a line of its own.`);
    yield* lines;
  }
  yield unfinished + (decoder?.decode() ?? '');
}
