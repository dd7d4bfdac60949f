/**
 * Solves with a bordered matrix by block elimination: v = A⁻¹b + Z q with Z = A⁻¹B, which leaves a small dense system for q. A
 * factorization costs one solve with A for each column of B. For a complex shift, each vector is a real and an imaginary part.
 */
import { type Operator, parts, splitter, type Vector, vectors } from '../core/workspace.js';
import { BandMatrix } from '../linear/band-matrix.js';
import { LU } from '../linear/lu.js';
import { HUGE_SHIFT } from '../nonlinear/consistency.js';
import type { Border } from './border.js';

export class Elimination {
  /** For each column of Z, its parts. */
  private readonly responses: readonly Vector[];
  private readonly responseParts: readonly Vector[][];
  private readonly lu: LU;
  private readonly changes: Float64Array;
  private readonly split: (stack: Vector) => Vector[];
  /** The space's parts of a complex vector, which its solver needs side by side. */
  private readonly packed: readonly Vector[];
  /** Set in a projection, which no multiplier may take part in. */
  private projects = false;

  constructor(
    private readonly border: Border,
    /** 1 for a real shift, and 2 for a complex one. */
    private readonly count: 1 | 2,
  ) {
    const { workspace, inner, numbers } = border.system;
    this.responses = vectors(workspace, border.columns.length, count * inner.size);
    this.responseParts = this.responses.map((stack) => parts(stack, count));
    this.changes = new Float64Array(count * numbers.leaves.length);
    this.lu = new LU(new BandMatrix(this.changes.length));
    this.split = splitter(count);
    this.packed = vectors(workspace, count > 1 ? 2 : 0, count * inner.size);
  }

  /** `inverse` is that of A at this shift. False if the whole is singular. */
  factor(re: number, im: number, inverse: Operator): boolean {
    const { border, packed } = this;
    const { workspace, numbers } = border.system;
    const { scalars, felt, leaves, multipliers } = numbers;
    const { matrix } = this.lu;
    const { length } = leaves;
    const add = (row: number, column: number, real: number, imaginary: number): void => {
      matrix.add(row, column, real);
      if (this.count === 1) return;
      matrix.add(row + length, column + length, real);
      matrix.add(row + length, column, imaginary);
      matrix.add(row, column + length, -imaginary);
    };
    this.projects = re === HUGE_SHIFT;
    matrix.entries.fill(0);
    for (let row = 0; row < length; row++) {
      const rests = this.projects && multipliers.includes(row);
      if (rests || row >= scalars.length) add(row, row, 1, 0);
      else if (!scalars[row].constraint) add(row, row, re, im);
      for (let j = 0; j < length && !rests; j++) add(row, j, -border.couplings[row * length + j], 0);
    }
    for (const [i, column] of border.columns.entries()) {
      if (packed.length > 0) {
        workspace.fill(packed[0], 0);
        workspace.copy(column, this.split(packed[0])[0]);
      }
      inverse(packed[0] ?? column, this.responses[i]);
      const [real, imaginary] = this.responseParts[i];
      for (const [k, gradient] of border.gradients.entries())
        add(scalars.length + k, felt[i], -gradient.along(real), imaginary ? -gradient.along(imaginary) : 0);
    }
    return this.lu.factor();
  }

  /** The imaginary parts of both vectors are `scale` times the true ones. */
  solve(b: Vector, out: Vector, inverse: Operator, scale = 1): void {
    const { border, changes, packed, count } = this;
    const { system, gradients } = border;
    const { workspace, inner, numbers } = system;
    const { scalars, felt, leaves, multipliers } = numbers;
    const { length } = leaves;
    const [sources, targets] = [this.split(b), this.split(out)];
    if (count === 1) inverse(system.own(b), system.own(out));
    else {
      for (let part = 0; part < count; part++)
        workspace.copy(system.own(sources[part]), this.split(packed[0])[part]);
      inverse(packed[0], packed[1]);
      for (let part = 0; part < count; part++)
        workspace.copy(this.split(packed[1])[part], system.own(targets[part]));
    }
    for (let part = 0; part < count; part++) {
      for (let row = 0; row < length; row++) {
        const value =
          row < scalars.length
            ? sources[part][inner.size + row]
            : gradients[row - scalars.length].along(system.own(targets[part]));
        changes[part * length + row] = this.projects && multipliers.includes(row) ? 0 : value / scale ** part;
      }
    }
    this.lu.solve(changes);
    for (let part = 0; part < count; part++) {
      const [fields, factor] = [system.own(targets[part]), scale ** part];
      for (let i = 0; i < scalars.length; i++)
        targets[part][inner.size + i] = factor * changes[part * length + i];
      for (let i = 0; i < felt.length; i++) {
        const response = this.responseParts[i];
        workspace.add(fields, factor * changes[felt[i]], response[part], fields);
        if (count > 1)
          workspace.add(
            fields,
            (part === 0 ? -1 : scale) * changes[length + felt[i]],
            response[1 - part],
            fields,
          );
      }
    }
  }
}
