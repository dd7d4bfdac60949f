/**
 * What the numbers p add to J at one state. With A = σM − J of the space, a change v of its unknowns and q of the numbers obey
 *
 *     A v − B q = b,      σ mᵢ qᵢ − Σ Hᵢⱼ qⱼ = bᵢ for a scalar,      qₖ − Cₖ v − Σ Hₖⱼ qⱼ = 0 for a functional.
 *
 * B is ∂F/∂p, C holds the gradients of the functionals, and H the derivatives of the numbers' own rows by the numbers.
 */
import type { System } from '../core/system.js';
import { type Vector, vectors } from '../core/workspace.js';
import type { Numbers } from './numbers.js';
import type { Gradient, Reading } from './sums/summand.js';

/** What a border needs of its system. */
export interface Bordered extends System {
  readonly inner: System;
  readonly numbers: Numbers;
  readonly readings: readonly Reading[];
  own(v: Vector): Vector;
  enter(t: number, y: Vector): Vector;
}

/** A number is moved by this share of its size, or where that is unknown by so much. */
const STEP = 1e-7;
/** A projection leaves less than this in the place of zero. */
const NOTHING = 1e-45;
/** A change under this share of F is mostly rounding. The move then grows by the factor, so often at most. */
const [FAINT, GROWTH, MAX_GROWTHS] = [1e-10, 1e4, 8];

export class Border {
  /** The columns of B, one for each number that is felt. */
  readonly columns: readonly Vector[];
  /** H, row by row. */
  readonly couplings: Float64Array;
  gradients: readonly Gradient[] = [];
  /** The numbers at the state. */
  readonly values: Float64Array;
  private readonly base: Vector;
  private readings: readonly Reading[] | undefined;

  constructor(readonly system: Bordered) {
    const { numbers, inner, workspace } = system;
    const { length } = numbers.leaves;
    this.columns = vectors(workspace, numbers.felt.length, inner.size);
    this.base = workspace.vector(this.columns.length > 0 ? inner.size : 0);
    this.couplings = new Float64Array(length * length);
    this.values = new Float64Array(length);
  }

  /** The leaves have the values of the state. `constant` says that what was found before still holds. */
  update(t: number, fields: Vector, constant: boolean): void {
    const { numbers, readings, inner } = this.system;
    const { leaves, scalars, slopes, peaks, felt, held } = numbers;
    numbers.save(this.values);
    if (readings !== this.readings) this.gradients = readings.map((reading) => reading.gradient());
    else if (constant) return;
    this.readings = readings;
    for (let j = 0; j < peaks.length; j++) peaks[j] = Math.max(peaks[j], Math.abs(this.values[j]) || 0);
    slopes.registers[0] = t;
    slopes.run();
    for (let at = 0; at < scalars.length * leaves.length; at++) this.couplings[at] = slopes.result(at);
    for (let k = 0, row = scalars.length; k < readings.length; k++, row++) {
      this.gradients[k].update(t, fields);
      for (const j of held[k]) {
        const step = this.move(j, this.stepFor(j));
        this.couplings[row * leaves.length + j] =
          (readings[k].value(t, fields) - this.values[row]) / step || 0;
        numbers.restore(this.values);
      }
    }
    if (felt.length > 0) inner.rhs(t, fields, this.base);
    for (let i = 0; i < felt.length; i++) this.difference(t, fields, felt[i], this.columns[i]);
  }

  /** The changes of all numbers along a vector of the system. */
  changes(v: Vector, out: Float64Array): void {
    const { numbers, inner } = this.system;
    const { length } = numbers.scalars;
    for (let row = 0; row < out.length; row++) {
      out[row] =
        row < length
          ? v[inner.size + row]
          : this.gradients[row - length].along(this.system.own(v)) + this.coupled(row, out, row);
    }
  }

  /** A row of H times the first so many changes. */
  coupled(row: number, changes: Float64Array, count = changes.length): number {
    let sum = 0;
    for (let j = 0; j < count; j++) sum += this.couplings[row * changes.length + j] * changes[j];
    return sum;
  }

  /** A number that has fallen far under its peak may be passing through zero. */
  private stepFor(j: number): number {
    const size = Math.max(Math.abs(this.values[j]), 1e-3 * this.system.numbers.peaks[j]);
    return STEP * (size > NOTHING ? size : 1);
  }

  /** Returns the step as rounding has left it. */
  private move(j: number, step: number): number {
    const leaf = this.system.numbers.leaves[j];
    leaf.value = this.values[j] + step;
    return leaf.value - this.values[j];
  }

  /** By a difference, so that no space need know how its F depends on a parameter. */
  private difference(t: number, fields: Vector, j: number, out: Vector): void {
    const { inner, workspace, numbers } = this.system;
    const size = workspace.maxAbs(this.base);
    const first = this.stepFor(j) / (numbers.linear ? STEP : numbers.straight[j] ? Math.sqrt(STEP) : 1);
    for (let growths = 0; growths <= MAX_GROWTHS; growths++) {
      const step = this.move(j, first * GROWTH ** growths);
      inner.rhs(t, fields, out);
      workspace.add(out, -1, this.base, out);
      const change = workspace.maxAbs(out);
      if (change < Infinity) workspace.scale(1 / step, out, out);
      else workspace.fill(out, 0);
      // Unless F is a straight line in the number, a long move would find another slope.
      const far = !numbers.straight[j] && (change > 0 || this.values[j] !== 0) && growths > 0;
      if (far || !(change < FAINT * size)) break;
    }
    numbers.restore(this.values);
  }
}
