/** The walls where a field borrows its condition, as the influence matrix sees them. Each is half a step from its nodes. */
import type { Wall } from '../../linear/influence.js';
import { LOAN } from '../closure.js';
import type { AxisModes } from '../modes.js';

export function wallOf({ rows }: AxisModes, step: number, side: number): Wall {
  const at = (m: number): Float64Array =>
    Float64Array.from(rows, (mode) => mode[side ? mode.length - 1 - m : m]);
  const [nearest, next] = [at(0), at(1)];
  return {
    value: nearest.map((value, k) => 1.5 * value - 0.5 * next[k]),
    slope: nearest.map((value) => (-2 * value) / (LOAN * step ** 2)),
    source: nearest.map((value) => (2 * value) / step ** 2),
  };
}
