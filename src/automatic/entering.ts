/** The move of a run from a series to the elements of an interval. */
import type { Moment, Resized } from '../core/adaptivity.js';
import type { Elements } from '../elements/elements.js';
import type { Setting } from '../elements/setting.js';

/** A series leaves errors of one size everywhere, which elements are not to chase. */
const FLOOR = 0.3;

/** The elements meet the state as the series last did: at the start of a piece, or after a step. */
export function entering(
  { system, y, marching }: Elements,
  { accuracy }: Setting,
  moment: Moment,
  marched: boolean,
): Resized {
  if (marched) accuracy.floors.set(accuracy.floors.map((floor) => Math.max(floor, FLOOR)));
  const next =
    moment.elapsed === 0 ? marching.restart(moment, y) : marching.adapt({ ...moment, oneStep: false }, y);
  return {
    system: next?.system ?? system,
    fresh: true,
    transfer(_, out) {
      if (!next) return out.set(y);
      next.transfer(y, out);
      system.workspace.release();
    },
  };
}
