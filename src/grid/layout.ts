/** Reads a state of nodal values. Between the last node and an end, it uses the ghosts that the conditions give. */
import type { Interval, Layout, Snapshot } from '../core/state.js';
import { AXIS_NAMES } from '../core/state.js';
import { rowMajor } from '../equation/kernel.js';
import { PlainWorkspace } from '../kernels/plain-workspace.js';
import { Ghosted } from './ghosted.js';
import type { Grid } from './grid.js';

/** Along one axis: nodes, counted from the first inner one, and their weights. */
type Rule = readonly (readonly [node: number, weight: number])[];

export class GridLayout implements Layout {
  readonly fields: readonly string[];
  readonly domain: readonly Interval[];
  private ghosted: Ghosted | undefined;
  private loaded: Snapshot | undefined;

  constructor(private readonly grid: Grid) {
    this.fields = grid.evolution.fields;
    this.domain = grid.evolution.domain;
  }

  axes(): Float64Array[] {
    return this.grid.nodes.map((nodes) => nodes.slice());
  }

  nodal({ y }: Snapshot, field: number): Float64Array {
    return y.slice(field * this.grid.points, (field + 1) * this.grid.points);
  }

  /** Linear along each axis. */
  value(snapshot: Snapshot, field: number, point: readonly number[]): number {
    const rules = this.grid.axes.map(({ interval, step, gaps, count }, axis): Rule => {
      const place = (point[axis] - interval[0]) / step - gaps[0];
      const node = Math.min(count - 1, Math.floor(place));
      return [
        [node, 1 - (place - node)],
        [node + 1, place - node],
      ];
    });
    return this.weigh(snapshot, field, rules);
  }

  /** The midpoint rule, which fluxes conserve, and half a cell more at an end that lies a whole step away. */
  integral(snapshot: Snapshot, field: number): number {
    const rules = this.grid.axes.map(({ step, gaps, count, periodic }): Rule => {
      const ends = periodic ? [] : [-1, count].filter((_, side) => gaps[side] === 1);
      return [
        ...Array.from({ length: count }, (_, node) => [node, step] as const),
        ...ends.map((node) => [node, step / 2] as const),
      ];
    });
    return this.weigh(snapshot, field, rules);
  }

  describe(index: number): string {
    const { nodes, shape, points } = this.grid;
    const place = rowMajor(shape).map(
      (stride, axis) => `${AXIS_NAMES[axis]} = ${nodes[axis][Math.floor(index / stride) % shape[axis]]}`,
    );
    return `${this.fields[Math.floor(index / points)]} at ${place.join(', ')}`;
  }

  private weigh(snapshot: Snapshot, field: number, rules: readonly Rule[]): number {
    const { shape, points } = this.grid;
    let values = snapshot.y;
    let [origin, strides]: [number, readonly number[]] = [field * points, rowMajor(shape)];
    if (rules.some((rule, axis) => rule.some(([node]) => node < 0 || node >= shape[axis]))) {
      this.ghosted ??= new Ghosted(this.grid, new PlainWorkspace(), { corners: true });
      if (this.loaded !== snapshot) this.ghosted.load(snapshot.t, snapshot.y);
      this.loaded = snapshot;
      values = this.ghosted.padded.array;
      ({ origin, strides } = this.ghosted.padded.windows[field]);
    }
    const sum = (axis: number, at: number): number =>
      axis === rules.length
        ? values[at]
        : rules[axis].reduce(
            (total, [node, weight]) => total + weight * sum(axis + 1, at + node * strides[axis]),
            0,
          );
    return sum(0, origin);
  }
}
