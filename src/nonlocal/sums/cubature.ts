/** A weighted lattice of points, and the maps from the unknowns of a field to its derivatives there, one axis at a time. */
import type { Line } from '../../core/line.js';
import { volume } from '../../core/shape.js';
import type { Lattice, Layout, Quadrature } from '../../core/state.js';
import type { SparseEntries } from '../../core/system.js';
import type { Operator, Vector, Workspace } from '../../core/workspace.js';
import type { Field } from '../../equation/expression.js';
import { PlainWorkspace } from '../../kernels/plain-workspace.js';

/** A layout whose nodes are at rest, and where its vectors live. */
export interface Ground {
  readonly layout: Layout;
  readonly lines: readonly Line[];
  readonly workspace: Workspace;
}

/** The values at the points. They last until the next call. */
export type Sampler = (y: Vector) => Vector;

/** The points before an axis in row-major order, and after it. */
type Around = readonly [outer: number, inner: number];

/** A lattice of fewer points gains less from compiled loops than they cost to make. */
const LARGE = 4096;

export const PLAIN = new PlainWorkspace();

function packed(line: Line, points: Float64Array, order: number): SparseEntries {
  const starts = new Int32Array(points.length + 1);
  const [columns, values]: number[][] = [[], []];
  for (let row = 0; row < points.length; row++) {
    for (const term of line.rule(points[row], order)) {
      columns.push(term[0]);
      values.push(term[1]);
    }
    starts[row + 1] = columns.length;
  }
  return { starts, columns: Int32Array.from(columns), values: Float64Array.from(values) };
}

function rowByRow(
  { starts, columns, values }: SparseEntries,
  count: number,
  outer: number,
  v: Vector,
  out: Vector,
): void {
  for (let block = 0, at = 0; block < outer; block++) {
    for (let row = 0; row < starts.length - 1; row++) {
      let sum = 0;
      for (let k = starts[row]; k < starts[row + 1]; k++) sum += values[k] * v[block * count + columns[k]];
      out[at++] = sum;
    }
  }
}

/** The product with a matrix of so many columns along one axis, or with its transpose. */
function product(matrix: SparseEntries, count: number, [outer, inner]: Around, transposed = false): Operator {
  const { starts, columns, values } = matrix;
  const rows = starts.length - 1;
  if (inner === 1 && !transposed) return (v, out) => rowByRow(matrix, count, outer, v, out);
  return (v, out) => {
    out.fill(0);
    for (let block = 0; block < outer; block++) {
      for (let row = 0; row < rows; row++) {
        const point = (block * rows + row) * inner;
        for (let k = starts[row]; k < starts[row + 1]; k++) {
          const unknown = (block * count + columns[k]) * inner;
          const from = transposed ? point : unknown;
          const to = transposed ? unknown : point;
          for (let i = 0; i < inner; i++) out[to + i] += values[k] * v[from + i];
        }
      }
    }
  };
}

function lineByLine(transform: Operator, { count, points }: Line, [outer, inner]: Around): Operator {
  if (outer * inner === 1) return transform;
  const [from, to] = [new Float64Array(count), new Float64Array(points.length)];
  return (v, out) => {
    for (let block = 0; block < outer; block++) {
      for (let i = 0; i < inner; i++) {
        for (let k = 0; k < count; k++) from[k] = v[(block * count + k) * inner + i];
        transform(from, to);
        for (let k = 0; k < to.length; k++) out[(block * to.length + k) * inner + i] = to[k];
      }
    }
  };
}

export class Cubature {
  readonly lattice: Lattice;
  readonly size: number;
  /** That of the ground if the lattice is large, and otherwise the plain one. */
  readonly workspace: Workspace;
  readonly weights: Vector;
  /** Along each axis, about the widest gap between points. */
  readonly spacings: readonly number[];
  /** The unknowns of one field. */
  private readonly length: number;

  /** There is a rule for each axis, which may be its line. */
  constructor(
    readonly ground: Ground,
    private readonly rules: readonly Quadrature[],
    plain = false,
  ) {
    this.lattice = rules.map(({ points }) => points);
    this.size = volume(this.lattice.map(({ length }) => length));
    // An end of a grid has more than its share.
    this.spacings = rules.map(({ weights }) => weights.slice(1, -1).reduce((a, b) => Math.max(a, b), 0));
    this.length = volume(ground.lines.map(({ count }) => count));
    this.workspace = this.size >= LARGE && !plain ? ground.workspace : PLAIN;
    const weights = this.workspace.vector(this.size);
    let filled = 1;
    weights[0] = 1;
    for (const { weights: own } of rules) {
      for (let at = filled * own.length - 1; at >= 0; at--)
        weights[at] = weights[Math.floor(at / own.length)] * own[at % own.length];
      filled *= own.length;
    }
    this.weights = weights;
  }

  /** The unknowns that a derivative is read from. */
  unknowns(leaf: Field): Sampler {
    const from = this.held(leaf)[0] * this.length;
    return (y) => y.subarray(from, from + this.length);
  }

  sampler(leaf: Field): Sampler {
    const [, orders] = this.held(leaf);
    return this.ground.lines.reduce((before: Sampler, line, axis) => {
      const [around, own] = [this.around(axis), this.rules[axis] === line];
      const transform = own ? line.transform?.(orders[axis]) : undefined;
      if (own && !transform && orders[axis] === 0) return before;
      const step = transform
        ? lineByLine(transform, line, around)
        : product(packed(line, this.lattice[axis], orders[axis]), line.count, around);
      const out = this.workspace.vector(around[0] * this.lattice[axis].length * around[1]);
      return (y) => {
        step(before(y), out);
        return out;
      };
    }, this.unknowns(leaf));
  }

  /** The weights of the unknowns in a weighted sum of a derivative's values. */
  gathered(leaf: Field, weights: Float64Array): Float64Array {
    const [, orders] = this.held(leaf);
    return this.ground.lines.reduceRight((values, line, axis) => {
      const around = this.around(axis);
      const out = new Float64Array(around[0] * line.count * around[1]);
      product(packed(line, this.lattice[axis], orders[axis]), line.count, around, true)(values, out);
      return out;
    }, weights);
  }

  private held({ index, orders }: Field): [number, readonly number[]] {
    return this.ground.layout.holder?.(index, orders) ?? [index, orders];
  }

  /** The earlier axes are at their points already. */
  private around(axis: number): Around {
    return [
      volume(this.lattice.slice(0, axis).map(({ length }) => length)),
      volume(this.ground.lines.slice(axis + 1).map(({ count }) => count)),
    ];
  }
}
