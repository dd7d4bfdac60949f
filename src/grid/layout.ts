/** Reads a state of nodal values. Between the last node and an end, it uses the ghosts that the conditions give. */
import { NodalLayout, type Rule, weigh } from '../core/nodal.js';
import type { Layout, Snapshot } from '../core/state.js';
import { PlainWorkspace } from '../kernels/plain-workspace.js';
import { Ghosted } from './ghosted.js';
import type { Grid } from './grid.js';

export class GridLayout extends NodalLayout {
  private ghosted: Ghosted | undefined;
  private loaded: Snapshot | undefined;

  constructor(
    private readonly grid: Grid,
    readonly part?: Layout['part'],
  ) {
    super('grid', grid.evolution, grid.nodes);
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

  private weigh(snapshot: Snapshot, field: number, rules: readonly Rule[]): number {
    const inner = rules.every((rule, axis) =>
      rule.every(([node]) => node >= 0 && node < this.grid.shape[axis]),
    );
    if (inner) return weigh(snapshot.y, field * this.points, this.strides, rules);
    this.ghosted ??= new Ghosted(this.grid, new PlainWorkspace(), { corners: true });
    if (this.loaded !== snapshot) this.ghosted.load(snapshot.t, snapshot.y);
    this.loaded = snapshot;
    const { array, windows } = this.ghosted.padded;
    return weigh(array, windows[field].origin, windows[field].strides, rules);
  }
}
