/** A copy of the fields with ghost nodes around them, so that one stencil serves every node. */

import {
  type Assignment,
  compileSweep,
  inSequence,
  Padded,
  type Read,
  type Sweep,
  Window,
} from '../codegen/sweep.js';
import { volume } from '../core/shape.js';
import type { Vector, Workspace } from '../core/workspace.js';
import { add, apply, constant, coordinate, div, type Expression, sub } from '../equation/expression.js';
import { substitute } from '../equation/traverse.js';
import type { Closure, Formula } from './closure.js';
import type { Grid } from './grid.js';
import { insideDomain, placeTerms } from './placement.js';
import type { Tap } from './stencil.js';

const MAX_ITERATIONS = 50;
/** After a Newton step of this relative size, the error is at rounding. */
const SETTLED = 1e-9;

interface Options {
  /** Given the state that they belong to, the fields are directions, and meet the linearized conditions. */
  readonly base?: Ghosted;
  readonly corners?: boolean;
}

export class Ghosted {
  readonly padded: Padded;
  /** Fills the ghosts from the inner nodes, but leaves those that come from other processes as they are. */
  readonly close: Sweep;
  private readonly closeAll: Sweep;
  private readonly copy: Sweep;
  private readonly base: Ghosted | undefined;

  constructor(
    private readonly grid: Grid,
    private readonly workspace: Workspace,
    { base, corners = grid.mixed }: Options = {},
  ) {
    const { shape, ghosts, fields } = grid;
    this.base = base;
    this.padded = new Padded(workspace, shape, ghosts, fields);
    this.copy = compileSweep(workspace, shape, (read) =>
      this.padded.windows.map((window, field) => [window, read(Window.onto(0, shape, field))]),
    );
    // Each axis closes the ghosts of the earlier ones too, which fills edges and corners.
    const sweeps = grid.wraps.map((wraps, axis) => {
      const margins = ghosts.map((depth, other) => (corners && other < axis ? depth : 0));
      const ends = grid.closures[axis].flatMap((closure, side) =>
        grid.isCut(axis, side) ? [] : [this.closeEnd(closure, axis, side, margins)],
      );
      const cuts = axis === grid.slab?.axis ? [grid.slab.exchange(this.padded, margins)] : [];
      return { own: wraps ? [this.padded.wrap(axis, margins)] : ends, cuts };
    });
    this.close = inSequence(sweeps.flatMap(({ own }) => own));
    this.closeAll = inSequence(sweeps.flatMap(({ own, cuts }) => [...cuts, ...own]));
  }

  load(t: number, y: Vector): void {
    this.copy([y]);
    this.closeAll(undefined, t);
  }

  window({ field, offsets }: Omit<Tap, 'role'>): Window {
    return this.padded.windows[field].movedBy(offsets);
  }

  private closeEnd(closure: Closure, axis: number, side: number, margins: readonly number[]): Sweep {
    const { grid, workspace } = this;
    const windows = [...(this.base?.padded.windows ?? []), ...this.padded.windows];
    const corner = margins.map((margin) => -margin);
    const windowOf = ({ slot, offset }: Formula[0]): Window =>
      windows[slot].movedBy(corner).moved(axis, side === 0 ? offset : grid.shape[axis] - 1 - offset);
    const coordinates = grid.axes.map((other, i) =>
      i === axis ? Float64Array.of(other.interval[side]) : grid.nodesAlong(i, margins[i]),
    );
    const face = coordinates.map((nodes) => nodes.length);
    const point = face.map((_, i) => coordinate(i));
    const outside = margins.map((margin) => margin > 0);
    const bind = (e: Expression, read: Read): Expression =>
      substitute(
        placeTerms(e, (term) => insideDomain(term, grid.axes, point, outside)),
        (leaf) => (leaf.kind === 'load' ? read(windowOf(leaf)) : undefined),
      );
    const compile = (formulas: readonly Formula[], more: [Window, Expression][] = []): Sweep => {
      const stores = [...formulas.map(([ghost, value]): Assignment => [windowOf(ghost), value]), ...more];
      return compileSweep(
        workspace,
        face,
        (read) => stores.map(([target, value]) => [target, bind(value, read)]),
        { coordinates },
      );
    };
    if (this.base) return compile(closure.directions);
    const finish = compile(closure.values);
    const { iteration } = closure;
    if (!iteration) return finish;

    const changes = workspace.vector(volume(face));
    const sizes = iteration.step.map(([ghost, next], i) =>
      relativeChange(ghost, next, iteration.start[i][1]),
    );
    const start = compile(iteration.start);
    const step = compile(iteration.step, [[Window.onto(changes, face), sizes.reduce(add)]]);
    // Conditions that cannot be met make F not finite, and so reject the step.
    const spoil = compile(iteration.start.map(([ghost]) => [ghost, constant(Number.NaN)]));
    return (args, t) => {
      start(args, t);
      let change = Infinity;
      for (let i = 0; i < MAX_ITERATIONS && change > SETTLED; i++) {
        step(args, t);
        change = workspace.maxAbs(changes);
      }
      if (!(change <= SETTLED)) spoil(args, t);
      finish(args, t);
    };
  }
}

function relativeChange(from: Expression, to: Expression, neighbour: Expression): Expression {
  const size = add(add(apply('abs', to), apply('abs', neighbour)), constant(1e-290));
  return div(apply('abs', sub(to, from)), size);
}
