/**
 * The modes of a Laplacian in which the scale of some axes varies along another, as that of an angle does along a radius.
 * A mode of the first, with the eigenvalue ν, adds ν/h² to the operator along the second. So each line along that has
 * modes of its own, and together they diagonalize the whole.
 */
import { volume } from '../../core/shape.js';
import type { Vector } from '../../core/workspace.js';
import { type Metric, stretchedAlong } from '../../equation/metric.js';
import { type Mesh, shapeOf } from '../basis/axis.js';
import { outerProduct, profileOf } from '../basis/measure.js';
import { eigenbasis, type Modes } from './modes.js';

/** Lines share their modes if their ν differ by under the first of these shares that keeps the cost in bounds. */
const ALIKE = [1e-10, 0.05, 0.2, 0.5, 1];
/** That cost: the number of eigenproblems times the cube of their size. */
const AFFORDABLE = 6e6;
/** The most nodes of a line on which they pay. */
const LONGEST = 64;

interface Basis {
  /** Row k is mode k. They are orthonormal once the nodes are multiplied by `roots`. */
  readonly vectors: Float64Array;
  /** For each mode, what the derivatives along the line do to it, and the mean of 1/h² in it. */
  readonly own: Float64Array;
  readonly inverse: Float64Array;
}

/** For each value, the one that stands for all that are near it. */
function representatives(values: Float64Array, most: number): Map<number, number> {
  const sorted = [...new Set(values.toSorted())];
  const chosen = new Map<number, number>();
  for (const share of ALIKE) {
    let first = sorted[0];
    for (const value of sorted) {
      if (value > first * (1 + share)) first = value;
      chosen.set(value, first);
    }
    if (new Set(chosen.values()).size <= most) break;
  }
  return chosen;
}

function analyze(vectors: Float64Array, line: Float64Array, out: Float64Array): void {
  const n = line.length;
  for (let k = 0; k < n; k += 2) {
    let a = 0;
    let b = 0;
    for (let j = 0, at = k * n; j < n; j++, at++) {
      a += vectors[at] * line[j];
      b += vectors[at + n] * line[j];
    }
    out[k] = a;
    out[k + 1] = b;
  }
}

function synthesize(vectors: Float64Array, line: Float64Array, out: Float64Array): void {
  const n = line.length;
  for (let j = 0; j < n; j += 2) {
    let a = 0;
    let b = 0;
    for (let k = 0, at = j; k < n; k++, at += n) {
      a += vectors[at] * line[k];
      b += vectors[at + 1] * line[k];
    }
    out[j] = a;
    out[j + 1] = b;
  }
}

/** The modes along one axis, which has an even number of nodes, for every line. */
class Lines {
  private readonly bases: Basis[];
  private readonly stride: number;
  private readonly roots: Float64Array;
  private readonly line: Float64Array;
  private readonly result: Float64Array;

  /** `seconds` has the symbol of each axis at every point. Those of this axis and of the ones that it stretches are set. */
  constructor(mesh: Mesh, metric: Metric, axis: number, { grips }: Modes, seconds: readonly Float64Array[]) {
    const { nodes, weights } = mesh[axis];
    const n = nodes.length;
    const weight = profileOf(metric.weights[axis], axis);
    const stretch = profileOf(metric.stretches[axis], axis);
    const inverses = nodes.map((x) => (stretch?.(x) ?? 1) ** -2);
    const others = stretchedAlong(metric, axis).map((other) => seconds[other]);
    this.stride = volume(shapeOf(mesh).slice(axis + 1));
    this.roots = weights.map((width, i) => Math.sqrt(width * (weight?.(nodes[i]) ?? 1)));
    [this.line, this.result] = [new Float64Array(n), new Float64Array(n)];
    const loads = new Float64Array(seconds[axis].length / n).map((_, line) =>
      others.reduce((sum, values) => sum + values[this.startOf(line)], 0),
    );
    const standing = representatives(loads, AFFORDABLE / n ** 3);
    const known = new Map<number, Basis>();
    const basisFor = (load: number): Basis => {
      const potential = inverses.map((inverse) => load * inverse);
      const { vectors, second } = eigenbasis(mesh[axis], grips, weight, potential);
      const inverse = second.map((_, k) =>
        inverses.reduce((sum, value, j) => sum + value * vectors[k * n + j] ** 2, 0),
      );
      return { vectors, inverse, own: second.map((value, k) => Math.max(0, value - load * inverse[k])) };
    };
    this.bases = Array.from(loads, (exact, line) => {
      const load = standing.get(exact) as number;
      const basis = known.get(load) ?? basisFor(load);
      known.set(load, basis);
      for (let k = 0, at = this.startOf(line); k < n; k++, at += this.stride) {
        seconds[axis][at] = basis.own[k];
        for (const values of others) values[at] *= basis.inverse[k];
      }
      return basis;
    });
  }

  analyze(v: Vector): void {
    const { bases, stride, roots, line, result } = this;
    for (let i = 0; i < bases.length; i++) {
      const start = this.startOf(i);
      for (let j = 0; j < line.length; j++) line[j] = v[start + j * stride] * roots[j];
      analyze(bases[i].vectors, line, result);
      for (let j = 0; j < line.length; j++) v[start + j * stride] = result[j];
    }
  }

  synthesize(v: Vector): void {
    const { bases, stride, roots, line, result } = this;
    for (let i = 0; i < bases.length; i++) {
      const start = this.startOf(i);
      for (let j = 0; j < line.length; j++) line[j] = v[start + j * stride];
      synthesize(bases[i].vectors, line, result);
      for (let j = 0; j < line.length; j++) v[start + j * stride] = result[j] / roots[j];
    }
  }

  private startOf(line: number): number {
    const { stride } = this;
    return Math.floor(line / stride) * stride * this.roots.length + (line % stride);
  }
}

/** Whether they cost less than a solver by neighbours, where one would serve. */
export function fitsLines(mesh: Mesh, metric: Metric): boolean {
  return mesh.every(
    ({ nodes }, axis) => nodes.length <= LONGEST || stretchedAlong(metric, axis).length === 0,
  );
}

export class LineModes {
  private static readonly known = new WeakMap<Mesh, LineModes[]>();
  /** The modes of the axes on which all lines have the same. They are taken first. */
  readonly common: readonly (Modes | undefined)[];
  /** For each axis, what minus its part of the Laplacian does to each mode. */
  readonly seconds: readonly Float64Array[];
  private readonly lines: readonly Lines[];

  private constructor(
    mesh: Mesh,
    metric: Metric,
    private readonly modes: readonly Modes[],
  ) {
    const counts = mesh.map((_, axis) => stretchedAlong(metric, axis).length);
    this.common = modes.map((own, axis) => (counts[axis] > 0 ? undefined : own));
    this.seconds = modes.map((_, axis) =>
      outerProduct(modes.map(({ second }, other) => (other === axis ? second : second.map(() => 1)))),
    );
    this.lines = [...mesh.keys()]
      .filter((axis) => counts[axis] > 0)
      .sort((a, b) => counts[a] - counts[b])
      .map((axis) => new Lines(mesh, metric, axis, modes[axis], this.seconds));
  }

  /** `modes` has those of each axis by itself. */
  static of(mesh: Mesh, metric: Metric, modes: readonly Modes[]): LineModes {
    const list = LineModes.known.get(mesh) ?? [];
    const found = list.find((one) => one.modes.every((own, axis) => own === modes[axis]));
    if (found) return found;
    list.push(new LineModes(mesh, metric, modes));
    LineModes.known.set(mesh, list);
    return list[list.length - 1];
  }

  /** In place, after the common modes. */
  analyze(v: Vector): void {
    for (let i = 0; i < this.lines.length; i++) this.lines[i].analyze(v);
  }

  synthesize(v: Vector): void {
    for (let i = this.lines.length - 1; i >= 0; i--) this.lines[i].synthesize(v);
  }
}
