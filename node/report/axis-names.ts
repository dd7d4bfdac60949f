/** What the axes of a run are called in its pictures. */
import { coordinateNames } from '../output/arrays.js';
import type { RunInfo } from '../output/sink.js';

/** Whether the only axis counts the components of an ODE that was given as a function. */
export function isIndexed({ equations, axes }: RunInfo): boolean {
  return equations.length === 0 && axes.length === 1 && axes[0].every((value, i) => value === i);
}

export function axisNames(info: RunInfo): string[] {
  return isIndexed(info) ? ['component'] : coordinateNames(info);
}
