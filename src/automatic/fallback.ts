/** The grid that a run in a box goes to where polynomials cannot serve it. It says how large its error is. */
import type { Resized } from '../core/adaptivity.js';
import type { Discretization, RunContext } from '../core/problem.js';
import { sampleField } from '../core/reading.js';
import { rowMajor } from '../core/shape.js';
import type { Layout, Snapshot } from '../core/state.js';
import { parts } from '../core/workspace.js';
import { brief } from '../elements/flaws.js';
import type { Evolution } from '../equation/evolution.js';
import { discretizeGrid } from '../grid/system.js';
import { placeOf } from '../tensor/concession.js';
import type { Viewer } from '../tensor/layout.js';

/** An undershoot of less than this share of a field is the ringing of polynomials. */
const RINGING = 0.05;

/** At a kink or a front, a grid errs by about half of the second difference. */
function largestBend(
  values: Float64Array,
  axes: readonly Float64Array[],
): { error: number; point: number[] } {
  const strides = rowMajor(axes.map(({ length }) => length));
  let [error, worst] = [0, 0];
  for (const [axis, stride] of strides.entries()) {
    for (let at = stride; at < values.length - stride; at++) {
      const i = Math.floor(at / stride) % axes[axis].length;
      const bend = Math.abs(values[at - stride] - 2 * values[at] + values[at + stride]) / 2;
      if (bend > error && i > 0 && i < axes[axis].length - 1) [error, worst] = [bend, at];
    }
  }
  return { error, point: axes.map((nodes, axis) => nodes[Math.floor(worst / strides[axis]) % nodes.length]) };
}

/** `reason` is a clause. */
export function fallbackGrid(
  evolution: Evolution,
  shape: readonly number[],
  reason: string,
  viewer: Viewer,
  context: RunContext,
): Discretization {
  const { tolerance, choices, warn } = context;
  const grid = discretizeGrid(
    evolution,
    shape,
    { ...context, workspace: context.workspace.scope() },
    () => [],
  );
  const { layout } = grid.system;
  Object.assign(layout, { view: (snapshot: Snapshot) => viewer(layout, snapshot) });
  let reported = 1;
  const inspect = (t: number, y: Float64Array): void => {
    for (const [field, values] of parts(y, evolution.fields.length).entries()) {
      const { error, point } = largestBend(values, layout.axes());
      const peak = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      const excess = error / (tolerance.atol[field] + tolerance.rtol * peak);
      if (!(excess > reported)) continue;
      reported = excess;
      warn(
        'resolution',
        `The run is on a fixed grid of ${shape.join(' × ')} nodes, since ${reason}. The error in space is over the tolerance: about ` +
          `${brief(error, 1)} in ${evolution.fields[field]}, near ${placeOf(point)}${choices ? '' : ` at t = ${brief(t, 4)}`}. ` +
          "Measure it with verify, and lower it with space: { kind: 'grid', n: ... }.",
        true,
      );
    }
  };
  return { ...grid, inspect };
}

/** Carries a state to the grid, which holds the initial data. A field that started out not negative stays so. */
export function onto({ system, y }: Discretization, from?: { layout: Layout; snapshot: Snapshot }): Resized {
  return {
    system,
    fresh: true,
    transfer(_, out) {
      if (!from) return out.set(y);
      for (const [field, start] of parts(y, system.layout.fields.length).entries()) {
        const values = sampleField(from.layout, from.snapshot, field, system.layout.axes());
        const least = -RINGING * values.reduce((most, value) => Math.max(most, value), 0);
        const positive = start.every((value) => value >= 0) && values.every((value) => value >= least);
        out.set(positive ? values.map((value) => Math.max(0, value)) : values, field * values.length);
      }
    },
  };
}
