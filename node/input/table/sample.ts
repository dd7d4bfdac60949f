/** The first lines of a table, cut by one of the delimiters that it may have, and what they show of its rows. */

import { DELIMITERS, type Line, split } from './cells.js';
import { isMissing, looksNumeric } from './numerals.js';

export interface CutLine extends Line {
  readonly cells: readonly string[];
}

export interface Cut {
  readonly delimiter: string;
  readonly lines: readonly CutLine[];
  /** About the number of lines that are rows of numbers when they are cut so. */
  readonly score: number;
}

/** The rows by which a column is judged. */
export const SAMPLE_ROWS = 20;
const UNSPLIT = /^[-+]?[\d.][\d.eE+-]*(?:[\t;,|]| +[-+]?[\d.])/;
const NO_NUMBER = /^(?:[+-]?inf(?:inity)?|#.*|\*+)$/i;

/** From 0 to 1. "0,5" is rather two numbers than one, and so is "1 250". */
function likeness({ cells, commented }: CutLine): number {
  const filled = commented ? [] : cells.filter((cell) => cell !== '');
  const numbers = filled.filter(looksNumeric);
  if (numbers.length === 0) return 0;
  const unsplit = filled.some((cell) => UNSPLIT.test(cell) && !looksNumeric(cell));
  const spaced = numbers.some((cell) => cell.includes(' '));
  return (numbers.length / filled.length) * (unsplit ? 0.1 : cells.length === 1 || spaced ? 0.9 : 1);
}

/** The place of the first line that is as like a row as most are. A title such as "Run 3" has no say in the delimiter. */
function firstTypical(likenesses: readonly (readonly number[])[]): number {
  const best = likenesses[0].map((_, i) => Math.max(...likenesses.map((own) => own[i])));
  const ranked = best.filter((value) => value > 0).sort((a, b) => a - b);
  return best.findIndex((value) => value >= ranked[ranked.length >> 1]);
}

/** The likeliest first. */
export function cutsOf(head: readonly Line[]): Cut[] {
  const splits = DELIMITERS.map((delimiter) =>
    head.map((line) => ({ ...line, cells: split(line.text, delimiter) })),
  );
  const likenesses = splits.map((lines) => lines.map(likeness));
  const first = firstTypical(likenesses);
  const cuts = splits.map((lines, k) => ({
    delimiter: DELIMITERS[k],
    lines,
    score: likenesses[k].slice(first).reduce((sum, value) => sum + value, 0),
  }));
  return cuts.sort((a, b) => b.score - a.score);
}

export function hasNumbers({ cells, commented }: CutLine): boolean {
  return !commented && cells.some(looksNumeric);
}

/** Whether a cell stands for a number, even if it is none. */
export function isReading(cell: string): boolean {
  return looksNumeric(cell) || isMissing(cell) || NO_NUMBER.test(cell);
}

export function sampleFrom({ lines }: Cut, first: number): CutLine[] {
  const sample: CutLine[] = [];
  for (let i = first; i < lines.length && sample.length < SAMPLE_ROWS; i++)
    if (hasNumbers(lines[i])) sample.push(lines[i]);
  return sample;
}

/** The commonest number of cells, and of several the largest. */
export function widthOf(sample: readonly CutLine[]): number {
  const widths = sample.map(({ cells }) => cells.length);
  const count = (width: number): number => widths.filter((other) => other === width).length;
  return widths.toSorted((a, b) => count(b) - count(a) || b - a)[0] ?? 0;
}
