/** Numbers as tables spell them: with a decimal point or comma, thousands separators, or the exponents of Fortran and Mathematica. */

import { show } from '../../../src/core/check.js';
import { InputError } from '../../../src/core/errors.js';

type Mark = '.' | ',';

interface Sighting {
  readonly line: number;
  readonly cell: string;
}

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const PLAIN_WITH_COMMA = /^[+-]?\d+,\d+(?:[eE][+-]?\d+)?$/;
/** With either decimal mark, and perhaps another mark between thousands. */
const NUMBER_LIKE =
  /^[+-]?(?:\d+\.?|\d*[.,]\d+|[1-9]\d{0,2}([ '.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?)(?:e[+-]?\d+)?$/i;
const MISSING = /^(?:|[+-]?nan|<?na>?|#?n\/a|n\.a\.|#nv|null|none|missing|[-–—?.])$/i;
/** For each decimal mark, the whole numbers whose thousands the other one separates. */
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?$/,
};
const MAX_NUMERAL_CHARACTERS = 400;
const OTHER = { '.': ',', ',': '.' } as const;

/** Drops a comment after a number, and spells its digits, signs and exponent as JavaScript does. */
function tidy(cell: string): string {
  return (/^[ -~]*$/.test(cell) ? cell : cell.normalize('NFKC').replace(/[−–]/g, '-').replaceAll('’', "'"))
    .replace(/^'| +(?:#|\/\/|!|% ).*/g, '')
    .replace(/(?<=[\d.])(?:[dD]|\*\^)(?=[+-]?\d+$)|(?<=\.\d+)(?=[+-]\d{3}$)/, 'e');
}

export function looksNumeric(cell: string): boolean {
  return (
    PLAIN.test(cell) ||
    PLAIN_WITH_COMMA.test(cell) ||
    (cell.length < MAX_NUMERAL_CHARACTERS && NUMBER_LIKE.test(tidy(cell)))
  );
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/**
 * Reads the cells of one file, which has one decimal mark. A cell such as 1,250 does not show whether its comma is that
 * mark, so it is taken for one until other cells tell.
 */
export class Numerals {
  private readonly first: { [mark in Mark]?: Sighting } = {};
  private provenComma = false;
  /** What separates thousands, once a cell such as 1,250.5 has shown it. */
  private separator: Mark | undefined;

  constructor(private readonly path: string) {}

  /** NaN for a missing reading. */
  value(cell: string, line: number): number {
    const numeral = PLAIN.test(cell) && !this.separator ? cell : this.respell(cell, line);
    if (numeral === undefined) return Number.NaN;
    if (numeral === cell && !this.first['.'] && cell.includes('.')) this.first['.'] = { line, cell };
    const value = Number(numeral);
    if (Number.isFinite(value)) return value;
    throw this.noNumber({ line, cell });
  }

  /** Whether cells were taken for decimals before their mark proved to separate thousands, and must be read again. */
  changedMind(): boolean {
    const { separator, first } = this;
    if (!separator || !first[separator]) return false;
    first[separator] = undefined;
    return true;
  }

  /** Refuses what the whole file has left in doubt. */
  finish(): void {
    const { ',': comma, '.': point } = this.first;
    if (!comma || (this.provenComma && !point)) return;
    throw this.ambiguous(comma, point ? `, and line ${point.line} has a point in ${show(point.cell)}` : '');
  }

  private respell(cell: string, line: number): string | undefined {
    if (this.provenComma && this.separator !== ',' && PLAIN_WITH_COMMA.test(cell))
      return cell.replace(',', '.');
    if (isMissing(cell)) return undefined;
    let text = cell.length < MAX_NUMERAL_CHARACTERS ? tidy(cell) : '';
    if (!NUMBER_LIKE.test(text) && !PLAIN.test(text)) throw this.noNumber({ line, cell });
    text = text.replace(/[ ']/g, '');
    if (!this.separator && /[.,]\d*[.,]/.test(text))
      this.separator = ([',', '.'] as const).find((mark) => GROUPED[OTHER[mark]].test(text));
    const { separator } = this;
    if (separator && text.includes(separator)) {
      if (!GROUPED[OTHER[separator]].test(text))
        throw this.ambiguous({ line, cell }, `, since other numbers have "${separator}" between thousands`);
      text = text.replaceAll(separator, '');
    }
    if (text.includes('.')) this.first['.'] ??= { line, cell };
    if (!text.includes(',')) return text;
    this.first[','] ??= { line, cell };
    this.provenComma ||= separator === '.' || !GROUPED['.'].test(text);
    return text.replace(',', '.');
  }

  private noNumber({ line, cell }: Sighting): InputError {
    return new InputError(`${this.path}:${line}: ${show(cell)} is not a number. Mend or remove that line.`);
  }

  private ambiguous({ line, cell }: Sighting, evidence: string): InputError {
    return new InputError(
      `${this.path}:${line}: ${show(cell)} is ambiguous: its ${cell.includes(',') ? 'comma' : 'point'} may mark decimals or ` +
        `thousands${evidence}. Save the file with one decimal mark and no thousands separators.`,
    );
  }
}
