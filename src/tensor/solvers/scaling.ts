/** Where a diffusivity varies, dividing each row by its own makes the mean one a far better model. */
import { parts, type Vector } from '../../core/workspace.js';
import type { Stage } from '../program/runner.js';
import type { Model } from './model.js';
import { combined, type Values } from './values.js';

/** The shift is not to be divided. So the factor is right for a mode with so many half waves along each axis. */
const HALF_WAVES = 6;

export class RowScaling {
  private factors: Vector | undefined;

  constructor(
    private readonly stage: Stage,
    private readonly size: number,
  ) {}

  /** False if no diffusivity varies. */
  follow(model: Model, sigma: number): boolean {
    const { mesh, program } = model;
    const rates = program.fields.map((_, field) =>
      mesh.reduce<Values>((all, { interval: [low, high] }, axis) => {
        const square = ((Math.PI * HALF_WAVES) / (high - low)) ** 2;
        return combined(
          all,
          model.coefficient(field, field, axis, 2),
          (rate, k) => rate + square * Math.abs(k),
        );
      }, Math.abs(sigma) * program.massOf(field)),
    );
    if (rates.every((rate) => typeof rate === 'number')) return false;
    this.factors ??= this.stage.workspace.vector(this.size);
    for (const [field, factors] of parts(this.factors, rates.length).entries()) {
      const [own, mean] = [rates[field], model.mean(rates[field])];
      for (let at = 0; at < factors.length; at++)
        factors[at] = typeof own === 'number' || !(own[at] > 0) ? 1 : mean / own[at];
    }
    return true;
  }

  /** Returns `out`. */
  apply(b: Vector, out: Vector): Vector {
    this.stage.workspace.multiply(this.factors as Vector, b, out);
    return out;
  }
}
