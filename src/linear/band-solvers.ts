/** Direct solvers with σM − J, for real and complex σ, where M and J are sparse and can be ordered into a band. */

import type { Stats } from '../core/stats.js';
import type { ComplexSolver, Preconditioner } from '../core/system.js';
import { BandMatrix } from './band-matrix.js';
import { ComplexLU } from './complex-lu.js';
import { LU } from './lu.js';
import { narrowOrdering, type Ordering } from './ordering.js';
import type { SparseMatrix } from './sparse.js';
import { ComplexTridiagonal, isTridiagonal, Tridiagonal } from './tridiagonal.js';

export class BandSolvers {
  readonly ordering: Ordering;
  private readonly tridiagonal: boolean;
  private entryPlaces: { mass: Int32Array; jacobian: Int32Array } | undefined;

  /** The solvers read the values of `jacobian` when they factor. `exact` says whether those are all of J. */
  constructor(
    private readonly mass: SparseMatrix,
    private readonly jacobian: SparseMatrix,
    private readonly exact: () => boolean = () => true,
    ordering?: Ordering,
  ) {
    this.tridiagonal = isTridiagonal(mass, jacobian);
    this.ordering = this.tridiagonal
      ? { places: undefined, lower: 1, upper: 1 }
      : (ordering ?? narrowOrdering([jacobian, mass]));
  }

  real(): Preconditioner {
    const { exact } = this;
    const quick = this.tridiagonal ? new Tridiagonal(this.mass, this.jacobian) : undefined;
    const x = new Float64Array(this.mass.size);
    let lu: LU | undefined;
    let general = true;
    return {
      get exact(): boolean {
        return exact();
      },
      factor: (sigma) => {
        general = !quick?.factor(sigma);
        if (!general) return true;
        lu ??= new LU(this.newBand());
        this.assemble(sigma, -1, lu.matrix);
        return lu.factor();
      },
      precondition: (b, out) => {
        if (!general) return quick?.solve(b, out);
        this.toBand(b, 0, 1, x);
        lu?.solve(x);
        this.fromBand(x, 1, out, 0);
      },
    };
  }

  complex(stats: Stats): ComplexSolver {
    const { exact } = this;
    const { size } = this.mass;
    const quick = this.tridiagonal ? new ComplexTridiagonal(this.mass, this.jacobian) : undefined;
    const [x, y] = [new Float64Array(size), new Float64Array(size)];
    let lu: ComplexLU | undefined;
    let general = true;
    return {
      get exact(): boolean {
        return exact();
      },
      factor: (re, im) => {
        stats.factorizations++;
        general = !quick?.factor(re, im);
        if (!general) return true;
        lu ??= new ComplexLU(this.newBand(), this.newBand());
        this.assemble(re, -1, lu.real);
        this.assemble(im, 0, lu.imaginary);
        return lu.factor();
      },
      solve: (b, out, scale) => {
        stats.linearSolves++;
        if (!general) return quick?.solve(b, out, scale);
        this.toBand(b, 0, 1, x);
        this.toBand(b, size, 1 / scale, y);
        lu?.solve(x, y);
        this.fromBand(x, 1, out, 0);
        this.fromBand(y, scale, out, size);
      },
    };
  }

  private newBand(): BandMatrix {
    return new BandMatrix(this.mass.size, this.ordering.lower, this.ordering.upper);
  }

  /** band = a·M + b·J */
  private assemble(a: number, b: number, band: BandMatrix): void {
    const { places } = this.ordering;
    const place = (i: number, j: number): number =>
      places ? band.index(places[i], places[j]) : band.index(i, j);
    this.entryPlaces ??= { mass: this.mass.places(place), jacobian: this.jacobian.places(place) };
    band.entries.fill(0);
    this.mass.scatter(a, this.entryPlaces.mass, band.entries);
    if (b !== 0) this.jacobian.scatter(b, this.entryPlaces.jacobian, band.entries);
  }

  private toBand(v: Float64Array, offset: number, scale: number, x: Float64Array): void {
    const { places } = this.ordering;
    if (places) for (let i = 0; i < x.length; i++) x[places[i]] = scale * v[offset + i];
    else for (let i = 0; i < x.length; i++) x[i] = scale * v[offset + i];
  }

  private fromBand(x: Float64Array, scale: number, out: Float64Array, offset: number): void {
    const { places } = this.ordering;
    if (places) for (let i = 0; i < x.length; i++) out[offset + i] = scale * x[places[i]];
    else for (let i = 0; i < x.length; i++) out[offset + i] = scale * x[i];
  }
}
