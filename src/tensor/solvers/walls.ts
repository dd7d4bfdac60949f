/** The walls where a field borrows its condition, as the influence matrix sees them in the modes of the lender. */
import { splitter, type Vector } from '../../core/workspace.js';
import { type Borrowing, borrowingsOf } from '../../equation/loans.js';
import { addProduct } from '../../kernels/axis-product.js';
import { Influence, type Wall } from '../../linear/influence.js';
import { type Axis, shapeOf } from '../basis/axis.js';
import type { Program } from '../program/program.js';
import type { Stage } from '../program/runner.js';
import type { Model } from './model.js';
import { derivatives, type Modes } from './modes.js';
import type { ModalTransform } from './transform.js';

const known = new WeakMap<Modes, Wall[]>();

function wallsOf(axis: Axis, modes: Modes): Wall[] {
  const { weights, operators } = axis;
  const n = weights.length;
  const [identity, first] = derivatives(axis, modes.grips, 1);
  const shapes = new Float64Array(n * n);
  addProduct(modes.synthesis, identity, shapes, 1, n);
  const ofModes = (row: Float64Array): Float64Array =>
    row.map((_, k) => row.reduce((all, entry, j) => all + entry * shapes[j * n + k], 0));
  return operators.ends.map((end, side) => {
    const [value, inner, source] = [0, 1, 2].map(() => new Float64Array(n));
    addProduct(end.trace(0), identity, value, 1, n);
    addProduct(end.trace(0), first, inner, 1, n);
    const slope = inner.map((entry, j) => (2 * side - 1) * entry - end.stiffness * value[j]);
    // By Green's identity, a value on the wall enters the second derivative as the transpose of the slope there.
    const entering = slope.map((entry, j) => -entry / weights[j]);
    addProduct(modes.analysis, entering, source, 1, 1);
    return { value: ofModes(value), slope: ofModes(slope).map((entry) => end.gain * entry), source };
  });
}

/** For one shift. */
export class WallSolver {
  private readonly pairs: readonly (Borrowing & { readonly influence: Influence })[];
  private readonly split: (stack: Vector) => Vector[];

  constructor(
    { evolution }: Program,
    { workspace, mesh }: Stage,
    private readonly transform: ModalTransform,
  ) {
    this.pairs = borrowingsOf(evolution).map((pair) => ({
      ...pair,
      influence: new Influence(workspace, shapeOf(mesh)),
    }));
    this.split = splitter(evolution.fields.length);
  }

  factor(model: Model, sigma: number): void {
    const mean = (row: number, column: number, axis = 0, order = 0): number =>
      model.mean(model.coefficient(row, column, axis, order));
    for (const { from, to, ends, influence } of this.pairs) {
      const modes = model.mesh.map((_, axis) => model.modes(from, axis));
      influence.factor({
        shift: sigma * model.program.massOf(to),
        reactions: [mean(to, to), mean(from, from)],
        coupling: mean(from, to),
        axes: modes.map((own, axis) => {
          if (ends[axis].includes(true) && !known.has(own)) known.set(own, wallsOf(model.mesh[axis], own));
          return {
            symbol: own.second,
            diffusivities: [mean(to, to, axis, 2), mean(from, from, axis, 2)],
            walls: ends[axis].map((lends, side) => (lends ? known.get(own)?.[side] : undefined)),
          };
        }),
        transform: (way, v, out) => this.transform.apply(modes, way, v, out),
      });
    }
  }

  correct(x: Vector): void {
    for (const { from, to, influence } of this.pairs)
      influence.correct(this.split(x)[to], this.split(x)[from]);
  }
}
