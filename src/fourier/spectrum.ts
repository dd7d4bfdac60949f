/** The FFT of a periodic box, and derivatives by it. Lengths are in radians: each axis runs over 2π. */

import { compileSweep, type Read, Window } from '../codegen/sweep.js';
import { volume } from '../core/shape.js';
import { type Vector, vectors, type Workspace } from '../core/workspace.js';
import { add, type Expression, mul, neg, ONE, scaled, sub, ZERO } from '../equation/expression.js';
import { planTransform, type Transform } from '../kernels/fft.js';

/** A complex expression. */
export type Complex = readonly [re: Expression, im: Expression];

export function times([a, b]: Complex, [c, d]: Complex): Complex {
  return [sub(mul(a, c), mul(b, d)), add(mul(a, d), mul(b, c))];
}

/** The wavenumber of entry k of a transform of length n. */
function wavenumber(k: number, n: number): number {
  return 2 * k <= n ? k : k - n;
}

export class Spectrum {
  readonly points: number;
  /** Where `analyze` leaves the transform. */
  readonly re: Vector;
  readonly im: Vector;
  private readonly spare: Vector;
  private readonly transforms: Transform[];
  private readonly tables = new Map<string, Vector>();

  constructor(
    readonly shape: readonly number[],
    readonly workspace: Workspace,
  ) {
    this.points = volume(shape);
    [this.re, this.im, this.spare] = vectors(workspace, 3, this.points);
    this.transforms = shape.map((n, axis) =>
      planTransform(workspace, n, volume(shape.slice(axis + 1)), volume(shape.slice(0, axis))),
    );
  }

  analyze(values: Vector, re = this.re, im = this.im): void {
    this.workspace.copy(values, re);
    this.workspace.fill(im, 0);
    for (const transform of this.transforms) transform(re, im);
  }

  /** The inverse transform, in place, times the number of points. */
  synthesize(re: Vector, im: Vector): void {
    for (const transform of this.transforms) transform(im, re);
  }

  /** What a derivative does to each mode. Along the `blind` axes, the Nyquist mode of an even n is lost. */
  symbol(read: Read, orders: readonly number[], blind = orders.map((order) => order % 2 === 1)): Complex {
    const size = this.shape
      .map((_, axis) => (orders[axis] > 0 ? read(this.powers(axis, orders[axis], blind[axis])) : ONE))
      .reduce(mul);
    const turns = orders.reduce((sum, order) => sum + order) % 4;
    const signed = turns < 2 ? size : neg(size);
    return turns % 2 === 0 ? [signed, ZERO] : [ZERO, signed];
  }

  /** Writes derivatives of real values to their targets, two to each inverse transform. */
  differentiator(
    derivatives: readonly { orders: readonly number[]; target: Vector }[],
  ): (values: Vector) => void {
    const { shape, workspace } = this;
    const pairs = derivatives.flatMap((first, i) => {
      if (i % 2 === 1) return [];
      const second = derivatives[i + 1];
      const targets = [first.target, second?.target ?? this.spare];
      const multiply = compileSweep(workspace, shape, (read) => {
        const [a, b] = this.symbol(read, first.orders);
        const [c, d] = second ? this.symbol(read, second.orders) : [ZERO, ZERO];
        const product = times(
          [sub(a, d), add(b, c)],
          [read(Window.onto(this.re, shape)), read(Window.onto(this.im, shape))],
        );
        return product.map((part, k) => [Window.onto(targets[k], shape), scaled(1 / this.points, part)]);
      });
      return [{ targets, multiply }];
    });
    return (values) => {
      if (pairs.length > 0) this.analyze(values);
      for (const { targets, multiply } of pairs) {
        multiply();
        this.synthesize(targets[0], targets[1]);
      }
    };
  }

  /** Values on another lattice over the same box. The modes that only one of the two has, and Nyquist's, are dropped. */
  resample(values: Vector, other: Spectrum, out: Vector): void {
    this.analyze(values);
    other.workspace.fill(out, 0);
    other.workspace.fill(other.im, 0);
    const visit = (axis: number, from: number, to: number): void => {
      if (axis === this.shape.length) {
        out[to] = this.re[from] / this.points;
        other.im[to] = this.im[from] / this.points;
        return;
      }
      const [n, m] = [this.shape[axis], other.shape[axis]];
      const highest = (Math.min(n, m) - 1) >> 1;
      for (let k = -highest; k <= highest; k++)
        visit(axis + 1, from * n + ((k + n) % n), to * m + ((k + m) % m));
    };
    visit(0, 0, 0);
    other.synthesize(out, other.im);
  }

  /** The root mean square of the part of some values that lies in the two highest modes of any axis. */
  tail(values: Vector): number {
    const { shape, re, im } = this;
    this.analyze(values);
    const visit = (axis: number, at: number, high: boolean): number => {
      if (axis === shape.length) return high ? re[at] ** 2 + im[at] ** 2 : 0;
      const n = shape[axis];
      let sum = 0;
      for (let k = 0; k < n; k++)
        sum += visit(axis + 1, at * n + k, high || Math.abs(wavenumber(k, n)) >= Math.max(2, (n >> 1) - 1));
      return sum;
    };
    return Math.sqrt(visit(0, 0, false)) / this.points;
  }

  private powers(axis: number, order: number, blind: boolean): Window {
    const n = this.shape[axis];
    const key = `${axis} ${order} ${blind}`;
    let table = this.tables.get(key);
    if (!table) {
      table = this.workspace.vector(n);
      for (let k = 0; k < n; k++) table[k] = blind && 2 * k === n ? 0 : wavenumber(k, n) ** order;
      this.tables.set(key, table);
    }
    return Window.along(table, axis);
  }
}
