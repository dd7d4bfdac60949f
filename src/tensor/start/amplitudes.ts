/** How large the fields of a wave are about to become. One that starts at rest is not to be judged by its first, tiny values. */
import type { Moment } from '../../core/adaptivity.js';
import type { System } from '../../core/system.js';
import { parts, type Vector, vectors } from '../../core/workspace.js';

/** The second derivative in time is a difference over this share of the time left. */
const TRIAL = 1e-7;

/** Each rate times the time in which some field would lose its size, by its first or its second derivative. */
export function amplitudesOf(system: System, { t, remaining }: Moment, y: Vector): number[] {
  if (system.mass !== 'identity') return [];
  const scope = system.workspace.scope();
  const [rates, trial, bends] = vectors(scope, 3, system.size);
  const step = TRIAL * remaining;
  system.rhs(t, y, rates);
  scope.add(y, step, rates, trial);
  system.rhs(t, trial, bends);
  scope.add(bends, -1, rates, bends);
  const [sizes, speeds, changes] = [y, rates, bends].map((stack) =>
    parts(stack, system.layout.fields.length).map((values) => scope.maxAbs(values)),
  );
  scope.release();
  const times = sizes.flatMap((size, i) =>
    size > 0 ? [size / speeds[i], Math.sqrt((size * step) / changes[i])] : [],
  );
  const time = Math.min(...times) || 0;
  return speeds.map((speed) => (time < Infinity ? speed * Math.min(remaining, time) || 0 : 0));
}
