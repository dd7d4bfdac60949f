/** A piece of the user's text, and errors that point into it. */
import { InputError } from '../core/errors.js';

export interface Source {
  readonly text: string;
  /** Where the text stands in the spec, such as `equations[0]`. */
  readonly label: string;
}

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** How much of a long text is shown on each side of the mark. */
const CONTEXT = 60;

/** An error that shows the text, with a mark under the span. */
export function textError(source: Source, span: Span, cause: string, remedy = ''): InputError {
  const { text } = source;
  const end = Math.min(span.end, span.start + CONTEXT);
  const before =
    (span.start > CONTEXT ? '…' : '') + text.slice(Math.max(0, span.start - CONTEXT), span.start);
  const marked = text.slice(span.start, end);
  const after = text.slice(end, end + CONTEXT) + (end + CONTEXT < text.length ? '…' : '');
  const line = `${before}${marked}${after}`.replace(/[\s\p{Cc}]/gu, ' ');
  const mark = ' '.repeat([...before].length) + '^'.repeat(Math.max(1, [...marked].length));
  return new InputError(`${cause} in ${source.label}\n  ${line}\n  ${mark}\n${remedy}`.trimEnd());
}

export function whole(source: Source): Span {
  return { start: 0, end: source.text.length };
}
