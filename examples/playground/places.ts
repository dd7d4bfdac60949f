/** Traces an error back to the place in the form that caused it. */
import { InputError } from 'marchline';
import type { Box, Place } from './draft.js';

/** Text from the form that remembers where it stood. */
export interface Piece {
  readonly box: Box;
  readonly start: number;
  readonly text: string;
}

export function placeOf({ box, start, text }: Piece): Place {
  return { box, start, end: start + text.length };
}

/** A mistake whose place is already known. */
export class PlacedError extends InputError {
  constructor(
    message: string,
    readonly place: Place,
  ) {
    super(message);
  }
}

/** The part of a piece above the ^ marks of a message, or all of it if the message has none. */
export function markedPlace(piece: Piece, message: string): Place {
  const [, quoted, indent, marks] = /\n {2}(.*)\n {2}( *)(\^+)$/m.exec(message) ?? [];
  if (marks === undefined) return placeOf(piece);
  // Marks count code points, and a long text is quoted only in part, between ellipses.
  const characters = [...quoted];
  const before = characters.slice(0, indent.length).join('').replace(/^…/, '');
  const marked = characters.slice(indent.length, indent.length + marks.length).join('');
  const excerpt = quoted.replace(/^…|…$/g, '');
  const offset = piece.text.replace(/[\s\p{Cc}]/gu, ' ').indexOf(excerpt);
  if (offset < 0) return placeOf(piece);
  const start = piece.start + offset + before.length;
  return { box: piece.box, start, end: start + marked.length };
}

/** `pieces` holds each piece by the label that the library's messages give it, such as `equations[0]`. */
export function locate(error: InputError, pieces: ReadonlyMap<string, Piece>): Place | undefined {
  if (error instanceof PlacedError) return error.place;
  const words = error.message.split('\n')[0].split(/[\s,:;]+/);
  const piece = words.map((word) => pieces.get(word.replace(/\.$/, ''))).findLast(Boolean);
  return piece && markedPlace(piece, error.message);
}
