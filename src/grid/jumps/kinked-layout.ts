/**
 * Reads a state whose fields kink where their coefficients jump. Between two nodes such a field is linear in the
 * resistance ∫ dx/k and not in x, so a point is moved to the place that has its share of the step's resistance.
 */
import type { Layout, Snapshot } from '../../core/state.js';
import { coordinate, type Leaf, TIME } from '../../equation/expression.js';
import type { NumericFunction } from '../../equation/operators.js';
import { scalarFunction } from '../../equation/tape.js';
import { fieldsIn } from '../../equation/traverse.js';
import type { Axis } from '../axis.js';
import type { Grid } from '../grid.js';
import { GridLayout } from '../layout.js';
import type { Medium } from './fluxes.js';
import { LEAST_CONDUCTANCE } from './means.js';

interface Reader extends Medium {
  /** The coefficient, of x along the axis and then of these leaves. */
  readonly evaluate: NumericFunction;
  readonly others: readonly Leaf[];
}

class KinkedLayout extends GridLayout {
  private readonly gridAxes: readonly Axis[];
  private readonly readers: readonly Reader[];

  constructor(grid: Grid, part?: Layout['part']) {
    super(grid, part);
    this.gridAxes = grid.axes;
    this.readers = grid.media.map((medium) => {
      const across = [...grid.axes.keys()].filter((axis) => axis !== medium.axis).map(coordinate);
      const others = [...across, TIME, ...fieldsIn([medium.coefficient])];
      const evaluate = scalarFunction(medium.coefficient, [coordinate(medium.axis), ...others]);
      return { ...medium, evaluate, others };
    });
  }

  override value(snapshot: Snapshot, field: number, point: readonly number[]): number {
    const moved = point.map((x, axis) => {
      const reader = this.readers.find((other) => other.field === field && other.axis === axis);
      return reader ? this.moved(reader, snapshot, point) : x;
    });
    return super.value(snapshot, field, moved);
  }

  private moved(
    { axis, finder, evaluate, others }: Reader,
    snapshot: Snapshot,
    point: readonly number[],
  ): number {
    const { interval, step, gaps, count } = this.gridAxes[axis];
    const place = (point[axis] - interval[0]) / step - gaps[0];
    const node = Math.min(count - 1, Math.floor(place));
    const from = interval[0] + (node + gaps[0]) * step;
    const face = point.with(axis, from + step / 2);
    const atFace = (leaf: Leaf): number => {
      if (leaf.kind === 'field') return super.value(snapshot, leaf.index, face);
      if (leaf.kind === 'coordinate') return face[leaf.axis];
      return leaf.kind === 'parameter' ? leaf.value : snapshot.t;
    };
    const pieces = finder.pieces(finder.inputs.map(atFace));
    if (!pieces) return point[axis];
    const values = others.map(atFace);
    let [left, passed, total] = [place - node, 0, 0];
    for (const { x, share } of pieces) {
      const conductance = Math.abs(evaluate(x, ...values)) + LEAST_CONDUCTANCE;
      passed += Math.max(0, Math.min(left, share)) / conductance;
      total += share / conductance;
      left -= share;
    }
    return total > 0 ? from + (step * passed) / total : point[axis];
  }
}

export function layoutOf(grid: Grid, part?: Layout['part']): GridLayout {
  return grid.media.length > 0 ? new KinkedLayout(grid, part) : new GridLayout(grid, part);
}
