/** Writes results that have been computed already. */

import { checkRecord, optional } from '../../src/core/check.js';
import type { Solution } from '../../src/core/solution.js';
import type { State } from '../../src/core/state.js';
import type { SteadyState } from '../../src/steady/result.js';
import { checkOutputs, checkSamples, Outputs } from './open.js';

export interface SaveOptions {
  readonly title?: string;
  /** Shown in a report, and kept in a NetCDF file. */
  readonly equations?: readonly string[];
  /** The number of evenly spaced points at which an adaptive space is sampled. */
  readonly points?: number;
}

/** Writes the saved states of a solution, or a steady state, to a file whose extension picks the format. */
export function save(result: Solution | SteadyState, path: string, options: SaveOptions = {}): void {
  checkRecord(options, 'the options', ['title', 'equations', 'points']);
  checkOutputs([path]);
  const states: State[] = 'final' in result ? [...result.states, result.final] : [result];
  const { title = 'marchline', equations = [], points } = options;
  optional(points, 'points', checkSamples);
  const outputs = new Outputs([path], { title, equations, snapshots: states.length, points }, states[0]);
  for (const state of states) outputs.write(state);
  outputs.close(result);
}
