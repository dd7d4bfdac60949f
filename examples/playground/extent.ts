/** How large a chart is, and how far its values reach. */
import type { Range } from '../../node/report/scale.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

export const EMPTY: Range = [Infinity, -Infinity];

/** A range only grows during a run; if it followed the data, a decay would look like standing still. */
export function including([low, high]: Range, values: Iterable<number | null>): Range {
  for (const value of values) {
    if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}
