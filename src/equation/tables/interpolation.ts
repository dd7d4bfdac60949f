/**
 * From readings to the function between them. The cubic is PCHIP (Fritsch and Butland, 1984), as in SciPy and MATLAB: it has a
 * continuous slope, and stays between neighbouring readings.
 */
import { Pieces, TERMS } from './pieces.js';

export const BETWEEN = ['linear', 'cubic', 'step'] as const;
export type Between = (typeof BETWEEN)[number];

/** The slope at a reading, given the width and the secant of the piece before it, and of the one after. */
function innerSlope(h0: number, d0: number, h1: number, d1: number): number {
  return Math.sign(d0) * Math.sign(d1) > 0 ? (3 * (h0 + h1)) / ((h0 + 2 * h1) / d0 + (2 * h0 + h1) / d1) : 0;
}

/** The same at an end, given the nearest piece and the next. */
function endSlope(h0: number, d0: number, h1: number, d1: number): number {
  const slope = ((2 * h0 + h1) * d0 - h0 * d1) / (h0 + h1);
  return Math.sign(slope) === Math.sign(d0) ? Math.sign(d0) * Math.min(Math.abs(slope), 3 * Math.abs(d0)) : 0;
}

/** `at` does not decrease. Where a point is repeated, the function jumps from its first value to its last. */
export function interpolate(at: Float64Array, values: Float64Array, between: Between): Pieces {
  const knots = at.filter((x, i) => x !== at[i + 1]);
  const coefficients = new Float64Array(TERMS * (knots.length + 1));
  const width = (i: number): number => (i >= 0 && i < at.length - 1 ? at[i + 1] - at[i] : 0);
  const secant = (i: number): number => (values[i + 1] - values[i]) / width(i);
  /** At the end of the piece i that faces the piece i + side. */
  const slope = (i: number, side: number): number => {
    if (width(i + side) > 0) return innerSlope(width(i), secant(i), width(i + side), secant(i + side));
    return width(i - side) > 0 ? endSlope(width(i), secant(i), width(i - side), secant(i - side)) : secant(i);
  };
  coefficients[0] = values[0];
  for (let i = 0, place = TERMS; i < at.length; i++) {
    if (at[i] === at[i + 1]) continue;
    const h = width(i);
    coefficients[place] = values[i];
    if (h > 0 && between === 'linear') coefficients[place + 1] = secant(i);
    if (h > 0 && between === 'cubic') {
      const [left, mean, right] = [slope(i, -1), secant(i), slope(i, 1)];
      coefficients[place + 1] = left;
      coefficients[place + 2] = (2 * (mean - left) + (mean - right)) / h;
      coefficients[place + 3] = (left - mean + (right - mean)) / h / h;
    }
    place += TERMS;
  }
  const last = at.length - 1;
  const closed = values[last] === values[last - 1] || (between !== 'step' && width(last - 1) > 0);
  return new Pieces(knots, coefficients, closed);
}
