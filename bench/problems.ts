/** The grid problems of the benchmarks, and the search for the tolerance that reaches an error. */
import { models, type Problem, type Solution, type SolveOptions, solve } from 'marchline';
import { medianSeconds, referenceCase } from './measure.js';

interface Stored {
  indices: number[];
  results: { T: number; values: number[]; max: number }[];
}

/** The relative 2-norm. */
export function relativeError(y: Float64Array, reference: Float64Array): number {
  const squares = reference.reduce((sum, value, i) => sum + (y[i] - value) ** 2, 0);
  return Math.sqrt(squares / reference.reduce((sum, value) => sum + value ** 2, 0));
}

export class GridProblem {
  private tight: Float64Array | undefined;

  /** `atol` is `scale` times `rtol`. */
  constructor(
    readonly name: string,
    private readonly stored: string,
    readonly make: () => Problem,
    readonly end: number,
    readonly scale: number,
  ) {}

  run(rtol: number, options: SolveOptions = {}): Solution {
    return solve(this.make(), { tspan: [0, this.end], rtol, atol: this.scale * rtol, ...options });
  }

  /** The largest difference from the independently computed values, relative to the maximum; NaN if there are none. */
  storedError(y: Float64Array): number {
    const { indices, results } = referenceCase<Stored>('grid', this.stored);
    const stored = results.find(({ T }) => T === this.end);
    return stored
      ? Math.max(...indices.map((index, i) => Math.abs(y[index] - stored.values[i]))) / stored.max
      : Number.NaN;
  }

  /** The whole state at a tight tolerance, which must meet the stored values far more closely than any error measured. */
  get reference(): Float64Array {
    this.tight ??= this.run(1e-10).final.y;
    if (this.storedError(this.tight) > 2e-9) throw new RangeError(`${this.name} misses its stored values`);
    return this.tight;
  }

  error(y: Float64Array): number {
    return relativeError(y, this.reference);
  }

  /** The same problem with another end. */
  until(end: number): GridProblem {
    return new GridProblem(this.name, this.stored, this.make, end, this.scale);
  }

  /** The loosest of the tolerances 1e-1, 3e-2, 1e-2, … that reaches an error, from 1000 times that error down. */
  toleranceFor(target: number, finalState: (rtol: number) => Float64Array): { rtol: number; error: number } {
    for (let k = Math.max(2, Math.round(-2 * Math.log10(1000 * target))); k <= 24; k++) {
      const rtol = Number(`${k % 2 === 0 ? 1 : 3}e-${Math.ceil(k / 2)}`);
      const error = this.error(finalState(rtol));
      if (error <= target) return { rtol, error };
    }
    throw new RangeError(`no tolerance brings ${this.name} to ${target}`);
  }

  timeTo(target: number, method: SolveOptions['method']): { rtol: number; error: number; seconds: number } {
    const found = this.toleranceFor(target, (rtol) => this.run(rtol, { method }).final.y);
    return { ...found, seconds: medianSeconds(() => this.run(found.rtol, { method })) };
  }
}

export const BRATU = new GridProblem('Bratu 40³', 'bratu3d-n40', models.bratu3d, 1e-4, 0.01);
export const HEAT = new GridProblem('heat 40³', 'heat3d-n40', models.heat3d, 0.1, 300);
export const BURGERS = new GridProblem(
  'Burgers 4000',
  'burgers-N4000-nu3e-04',
  () => models.burgers({ space: { n: 4000 } }),
  1.5,
  0.01,
);
