/** Reads a state that holds the same number of Chebyshev coefficients for each field. */
import { countedResolution, type Resolution } from '../core/resolution.js';
import type { Interval, Lattice, Layout, Snapshot } from '../core/state.js';
import { differentiate, evaluate, mean, secondKindPoints } from './series.js';

export class ChebyshevLayout implements Layout {
  readonly adaptive = true;

  constructor(
    readonly fields: readonly string[],
    readonly domain: readonly Interval[],
    private readonly length: number,
  ) {}

  get resolution(): Resolution {
    return countedResolution('chebyshev', [this.length], this.fields.length);
  }

  axes(): Float64Array[] {
    return [secondKindPoints(this.domain[0], this.length)];
  }

  nodal(snapshot: Snapshot, field: number): Float64Array {
    const series = this.series(snapshot, field);
    return secondKindPoints([-1, 1], this.length).map((xi) => evaluate(series, xi));
  }

  value(snapshot: Snapshot, field: number, [x]: readonly number[], orders?: readonly number[]): number {
    return this.at(this.derivative(snapshot, field, orders?.[0]), x);
  }

  sample(snapshot: Snapshot, field: number, [points]: Lattice, orders?: readonly number[]): Float64Array {
    const series = this.derivative(snapshot, field, orders?.[0]);
    return points.map((x) => this.at(series, x));
  }

  integral(snapshot: Snapshot, field: number): number {
    const [low, high] = this.domain[0];
    return (high - low) * mean(this.series(snapshot, field));
  }

  describe(index: number): string {
    return this.fields[Math.floor(index / this.length)];
  }

  private at(series: Float64Array, x: number): number {
    const [low, high] = this.domain[0];
    return evaluate(series, (x - low - (high - x)) / (high - low));
  }

  private derivative(snapshot: Snapshot, field: number, order = 0): Float64Array {
    if (order === 0) return this.series(snapshot, field);
    const [low, high] = this.domain[0];
    const series = this.series(snapshot, field).slice();
    for (let i = 0; i < order; i++) differentiate(series, this.length, 2 / (high - low));
    return series;
  }

  private series({ y }: Snapshot, field: number): Float64Array {
    return y.subarray(field * this.length, (field + 1) * this.length);
  }
}
